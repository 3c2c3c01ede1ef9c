//! One side of a node with many edges.
//!
//! The edges are grouped by class, so that a million of one class do not slow a search along another. Removing one
//! leaves a hole, and a group is compacted once half of it is holes.

use super::neighbours::Neighbours;
use super::{EdgeId, Link, NodeId};
use crate::schema::{ClassId, Model};

#[derive(Debug, Clone, Default)]
pub(super) struct Hub {
    groups: Vec<Group>,
    degree: usize,
    neighbours: Neighbours,
}

#[derive(Debug, Clone)]
struct Group {
    class: ClassId,
    /// Never ends with a hole.
    links: Vec<Link>,
    holes: usize,
    /// Where a search starts; it wraps around from there.
    resume: usize,
}

impl Group {
    fn skip_holes(&mut self) {
        while self.links.get(self.resume).is_some_and(Link::is_hole) {
            self.resume += 1;
        }
        if self.resume >= self.links.len() {
            self.resume = 0;
        }
    }

    #[cold]
    fn compact(&mut self, positions: &mut [u32]) {
        self.resume = self.links[..self.resume].iter().filter(|link| !link.is_hole()).count();
        self.links.retain(|link| !link.is_hole());
        self.holes = 0;
        for (position, link) in self.links.iter().enumerate() {
            positions[link.edge.index()] = position as u32;
        }
    }
}

impl Hub {
    #[inline]
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// The number of edges of `class` and its subclasses.
    pub fn degree_of(&self, class: ClassId, model: &Model) -> usize {
        let groups = self.groups.iter().filter(|group| model.is_a(group.class, class));
        groups.map(|group| group.links.len() - group.holes).sum()
    }

    pub fn last(&self) -> Option<Link> {
        self.groups.iter().rev().find_map(|group| group.links.last().copied())
    }

    #[inline]
    fn group(&mut self, class: ClassId) -> &mut Group {
        let position = self.groups.iter().position(|group| group.class == class).unwrap_or_else(|| {
            self.groups.push(Group { class, links: Vec::new(), holes: 0, resume: 0 });
            self.groups.len() - 1
        });
        &mut self.groups[position]
    }

    #[inline(always)]
    pub fn push(&mut self, link: Link, positions: &mut Vec<u32>) {
        self.degree += 1;
        self.neighbours.add(link);
        let links = &mut self.group(link.edge_class()).links;
        let position = links.len();
        crate::memory::push_with(links, || link);
        if positions.len() <= link.edge.index() {
            positions.resize((link.edge.index() + 1).next_multiple_of(64), 0);
        }
        positions[link.edge.index()] = position as u32;
    }

    pub fn remove(&mut self, edge: EdgeId, class: ClassId, positions: &mut [u32]) -> u32 {
        self.degree -= 1;
        let group = self.group(class);
        let position = positions[edge.index()];
        let link = std::mem::replace(&mut group.links[position as usize], Link::HOLE);
        group.holes += 1;
        while group.links.pop_if(|link| link.is_hole()).is_some() {
            group.holes -= 1;
        }
        group.skip_holes();
        if group.holes * 2 > group.links.len() {
            group.compact(positions);
        }
        self.neighbours.remove(link);
        position
    }

    /// Puts a link back into its hole or, if that is gone, at the end.
    pub fn restore(&mut self, link: Link, position: u32, positions: &mut Vec<u32>) {
        let group = self.group(link.edge_class());
        match (group.links.get_mut(position as usize), positions.get_mut(link.edge.index())) {
            (Some(entry), Some(known)) if entry.is_hole() => {
                (*entry, *known) = (link, position);
                group.holes -= 1;
                self.degree += 1;
                self.neighbours.add(link);
            }
            _ => self.push(link, positions),
        }
    }

    /// Puts `link` in the place of the one of the same edge.
    pub fn repoint(&mut self, link: Link, position: u32) {
        if let Some(entry) = self.group(link.edge_class()).links.get_mut(position as usize) {
            let old = std::mem::replace(entry, link);
            self.neighbours.remove(old);
            self.neighbours.add(link);
        }
    }

    /// The links of any class that lead to `far`, if that is known without a scan.
    #[inline]
    pub fn links_to(&self, far: NodeId) -> Option<&[Link]> {
        self.neighbours.to(far)
    }

    /// Notes that [`Self::links_to`] would have saved a long scan.
    pub fn count_scan(&self) {
        self.neighbours.count_scan(self.groups.iter().flat_map(|group| &group.links).filter(|link| !link.is_hole()));
    }

    pub fn resume_after(&mut self, class: ClassId, position: u32) {
        let group = self.group(class);
        group.resume = position as usize + 1;
        group.skip_holes();
    }

    /// The next stretch of links to search, and the number to ask with after it. Each group has two stretches: from
    /// where searches resume, and up to there.
    #[inline(never)]
    pub fn stretch(&self, from: u32, class: ClassId, model: &Model) -> Option<(&[Link], u32)> {
        (from..self.groups.len() as u32 * 2).find_map(|number| {
            let group = &self.groups[number as usize / 2];
            let (before, after) = group.links.split_at(group.resume);
            let links = if number % 2 == 0 { after } else { before };
            (!links.is_empty() && model.is_a(group.class, class)).then_some((links, number + 1))
        })
    }

    /// Like [`Self::stretch`], starting with the link at `position` of the group of `class`.
    pub fn stretch_from(&self, class: ClassId, position: u32) -> Option<(&[Link], u32)> {
        let (number, group) = (0u32..).zip(&self.groups).find(|(_, group)| group.class == class)?;
        Some(match position as usize {
            position if position >= group.resume => (&group.links[position..], number * 2 + 1),
            position => (&group.links[position..group.resume], number * 2 + 2),
        })
    }
}
