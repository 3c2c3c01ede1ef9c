//! A handle for each class, with its constructors, getters, setters and upcasts.

use graphwright_core::schema::{ClassId, Type};
use proc_macro2::TokenStream;
use quote::quote;

use super::Typed;
use super::names::Scope;
use crate::emit::number;

impl Typed<'_, '_> {
    pub(super) fn class(&self, id: ClassId) -> TokenStream {
        let Some(name) = &self.classes[id.index()] else { return TokenStream::new() };
        let class = &self.model[id];
        let inner = self.untyped(id);
        let class_number = number(id.index());
        let is_element = self.model.type_of(id).is_element();
        let what = if class.is_node() {
            "A node"
        } else if is_element {
            "An edge"
        } else {
            "An object"
        };
        let summary = format!("{what} of the class `{}` or of a subclass.", class.name);
        let doc = self.doc(self.program.declared.types.get(&class.name), &summary);
        let (derives, conversions, cast) = if is_element {
            (quote!(Copy, PartialOrd, Ord), quote!(#name(#inner) = #class_number in Model), quote!())
        } else {
            let cast = quote! {
                /// The object as one of this class, if it is one.
                pub fn cast(graph: &runtime::GraphView<Model>, object: impl Into<runtime::Object>) -> Option<Self> {
                    let object = object.into();
                    typed::is_instance(graph, &object, typed::ClassId(#class_number)).then_some(Self(object))
                }
            };
            (quote!(), quote!(#name(#inner)), cast)
        };
        let bases =
            class.ancestors().iter().filter(|&&base| base != id).filter_map(|base| self.classes[base.index()].as_ref());
        let constructors = (!class.is_abstract).then(|| self.constructors(id));
        let accessors = self.accessors(id);
        quote! {
            #doc
            #[derive(Debug, Clone, PartialEq, Eq, Hash, #derives)]
            pub struct #name(runtime::#inner);

            runtime::__handle!(#conversions);

            #(impl From<#name> for #bases {
                #[inline]
                fn from(handle: #name) -> Self {
                    Self(handle.0)
                }
            })*

            impl #name {
                #constructors
                #cast
                #accessors
            }
        }
    }

    fn constructors(&self, id: ClassId) -> TokenStream {
        let class = &self.model[id];
        let class_number = number(id.index());
        let class_id = quote!(typed::ClassId(#class_number));
        let (ends, result, body, new) = match self.model.type_of(id) {
            Type::Node(_) => {
                (quote!(), quote!(Self), quote!(Self(typed::add_node(graph, #class_id))), quote!(Self::new(graph)))
            }
            Type::Edge(_) => (
                quote!(source: impl Into<runtime::Node>, target: impl Into<runtime::Node>,),
                quote!(runtime::Result<Self>),
                quote!(typed::add_edge(graph, #class_id, source.into(), target.into()).map(Self)),
                quote!(Self::new(graph, source, target)?),
            ),
            _ => (quote!(), quote!(Self), quote!(Self(typed::new_object(graph, #class_id))), quote!(Self::new(graph))),
        };
        let mut scope = Scope::without(&["graph", "source", "target"]);
        let attributes = class.attributes().iter().filter(|&&id| !self.model[id].is_const).map(|&id| {
            let (parameter, value) = self.parameter(&scope.snake(&self.model[id].name), &self.model[id].ty, true);
            let id = number(id.index());
            (parameter, quote!((#id, typed::for_attribute(graph, #id, #value)?)))
        });
        let (parameters, values): (Vec<_>, Vec<_>) = attributes.unzip();
        let with_attributes = (!values.is_empty()).then(|| {
            quote! {
                /// Makes one with the given attributes: all that are not `const`, inherited ones first.
                #[inline]
                pub fn with_attributes(graph: &mut Graph, #ends #(#parameters),*) -> runtime::Result<Self> {
                    let values = [#(#values),*];
                    let new = #new;
                    typed::fill(graph, &new.0, values).map(|()| new)
                }
            }
        });
        quote! {
            /// Makes one whose attributes have their initial values.
            #[inline]
            pub fn new(graph: &mut Graph, #ends) -> #result {
                #body
            }

            #with_attributes
        }
    }

    fn accessors(&self, class: ClassId) -> TokenStream {
        let mut scope = Scope::without(&["cast", "clone", "from", "into", "new", "with_attributes"]);
        let attributes = self.model[class].attributes();
        let getters: Vec<_> = attributes.iter().map(|&id| scope.snake(&self.model[id].name)).collect();
        let is_element = self.model.type_of(class).is_element();
        let receiver = if is_element { quote!(self) } else { quote!(&self) };
        let accessors = attributes.iter().zip(getters).map(|(&id, getter)| {
            let attribute = &self.model[id];
            let place = self.program.declared.attributes.get(id.index());
            let id = number(id.index());
            let declaration = format!("the attribute `{}:{}`.", attribute.name, self.model.type_name(&attribute.ty));
            let (ty, read) = match attribute.ty {
                Type::String if is_element => (quote!(&str), quote!(typed::text(graph, self.into(), #id))),
                ref ty => (self.nullable(ty), quote!(typed::get(graph, &self.0, #id))),
            };
            let setter = (!attribute.is_const).then(|| {
                let name = scope.snake(&format!("set_{}", attribute.name));
                let doc = self.doc(None, &format!("Sets {declaration}"));
                let (parameter, value) = self.parameter(&quote::format_ident!("value"), &attribute.ty, true);
                quote! {
                    #doc
                    #[inline]
                    pub fn #name(#receiver, graph: &mut Graph, #parameter) -> runtime::Result<()> {
                        typed::set(graph, &self.0, #id, #value)
                    }
                }
            });
            let doc = self.doc(place, &format!("Reads {declaration}"));
            quote! {
                #doc
                #[inline]
                pub fn #getter(#receiver, graph: &runtime::GraphView<Model>) -> runtime::Result<#ty> {
                    #read
                }

                #setter
            }
        });
        accessors.collect()
    }
}
