// Saving what a stage shows, in the colours that it has now.

const MOST_PIXELS = 40e6;

function isDark() {
  const chosen = document.documentElement.style.colorScheme;
  return chosen ? chosen === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
}

/** @param {Stage} stage */
function stillOf(stage) {
  const copy = /** @type {SVGSVGElement} */ (stage.picture.cloneNode(true));
  for (const unseen of copy.querySelectorAll(".absent, .hidden, .reach")) unseen.remove();
  const box = stage.picture.viewBox.baseVal;
  const [x, y, width, height] = [box.x - 24, box.y - 24, box.width + 48, box.height + 48];
  const page = getComputedStyle(document.documentElement);
  const style = MARK_STYLE.replace(/var\((.*?)\)/g, (_, name) => page.getPropertyValue(name));
  copy.prepend(svg("style", {}, style), svg("rect", { x, y, width, height, fill: page.getPropertyValue("--paper") }));
  copy.setAttribute("viewBox", `${x} ${y} ${width} ${height}`);
  copy.setAttribute("width", String(width));
  copy.setAttribute("height", String(height));
  const text = new XMLSerializer().serializeToString(copy).replace(/light-dark\((#\w+), ?(#\w+)\)/g, isDark() ? "$2" : "$1");
  return { blob: new Blob([text], { type: "image/svg+xml" }), width, height };
}

/**
 * @param {Blob} blob
 * @param {string} name
 */
function download(blob, name) {
  const href = URL.createObjectURL(blob);
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * @param {Stage} stage
 * @param {string} name
 * @param {"svg" | "png"} format
 */
async function saveImage(stage, name, format) {
  const { blob, width, height } = stillOf(stage);
  if (format === "svg") return download(blob, `${name}.svg`);
  const image = html("img", { src: URL.createObjectURL(blob) });
  await image.decode();
  const scale = Math.min(2, Math.sqrt(MOST_PIXELS / (width * height)), 16_000 / Math.max(width, height));
  const canvas = html("canvas", { width: width * scale, height: height * scale });
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  canvas.toBlob((png) => png && download(png, `${name}.png`));
}
