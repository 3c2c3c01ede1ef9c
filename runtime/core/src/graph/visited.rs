//! Visited flags: a bit for each element, beside the store, so that they cost nothing where they are not used.

use super::{EdgeId, Element, Graph, NodeId, Undo};
use crate::error::{Error, Result};

/// So many flags can be used without allocating them, as programs written for GrGen.NET do.
const ALWAYS_USABLE: usize = 8;

#[derive(Debug, Clone, Default)]
struct Flag {
    is_allocated: bool,
    /// By kind and slot.
    bits: [Vec<u64>; 2],
}

impl Flag {
    #[inline]
    fn get(&self, element: Element) -> bool {
        let (kind, slot) = element.kind_and_slot();
        self.bits[kind].get(slot / 64).is_some_and(|word| word >> (slot % 64) & 1 == 1)
    }

    #[inline]
    fn set(&mut self, element: Element, value: bool) {
        if self.get(element) != value {
            let (kind, slot) = element.kind_and_slot();
            let words = &mut self.bits[kind];
            if words.len() <= slot / 64 {
                words.resize(slot / 64 + 1, 0);
            }
            words[slot / 64] ^= 1 << (slot % 64);
        }
    }

    fn marked(&self) -> Vec<Element> {
        let slots = |kind: usize| {
            (0..self.bits[kind].len() as u32 * 64).filter(move |slot| self.bits[kind][*slot as usize / 64] != 0)
        };
        let elements = slots(0).map(|slot| NodeId(slot).into()).chain(slots(1).map(|slot| EdgeId(slot).into()));
        elements.filter(|&element| self.get(element)).collect()
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Flags(Vec<Flag>);

impl Flags {
    fn entry(&mut self, flag: i32) -> &mut Flag {
        if self.0.len() <= flag as usize {
            self.0.resize_with(flag as usize + 1, Flag::default);
        }
        &mut self.0[flag as usize]
    }

    #[inline]
    fn require(&self, flag: i32) -> Result<()> {
        let position = flag as usize;
        if position < ALWAYS_USABLE || self.0.get(position).is_some_and(|flag| flag.is_allocated) {
            return Ok(());
        }
        Err(Error::new(format!("the visited flag {flag} has not been allocated with `valloc()`")))
    }

    #[inline]
    pub fn forget(&mut self, element: Element) {
        self.0.iter_mut().for_each(|flag| flag.set(element, false));
    }

    pub fn restore(&mut self, element: Element, flag: i32, value: bool) {
        self.entry(flag).set(element, value);
    }

    pub fn set_allocated(&mut self, flag: i32, is_allocated: bool) {
        self.entry(flag).is_allocated = is_allocated;
    }
}

impl Graph {
    /// The lowest flag that is not in use.
    pub fn allocate_flag(&mut self) -> i32 {
        let flag = self.visited.0.iter().take_while(|flag| flag.is_allocated).count() as i32;
        self.visited.set_allocated(flag, true);
        self.log(Undo::FlagAllocation { flag, was_allocated: false });
        flag
    }

    /// Gives a flag back, leaving its marks as they are.
    pub fn free_flag(&mut self, flag: i32) -> Result<()> {
        self.visited.require(flag)?;
        let was_allocated = std::mem::take(&mut self.visited.entry(flag).is_allocated);
        self.log(Undo::FlagAllocation { flag, was_allocated });
        Ok(())
    }

    pub fn allocated_flags(&self) -> impl Iterator<Item = i32> {
        (0..).zip(&self.visited.0).filter(|(_, flag)| flag.is_allocated).map(|(number, _)| number)
    }

    /// Takes a flag's mark off all elements.
    pub fn reset_flag(&mut self, flag: i32) -> Result<()> {
        self.visited.require(flag)?;
        if self.is_in_transaction() {
            for element in self.visited.entry(flag).marked() {
                self.log(Undo::Visited { element, flag, old: true });
            }
        }
        self.visited.entry(flag).bits.iter_mut().for_each(Vec::clear);
        Ok(())
    }

    #[inline]
    pub fn is_visited(&self, element: Element, flag: i32) -> Result<bool> {
        self.visited.require(flag)?;
        Ok(self.visited.0.get(flag as usize).is_some_and(|flag| flag.get(element)))
    }

    pub fn set_visited(&mut self, element: Element, flag: i32, value: bool) -> Result<()> {
        if self.is_visited(element, flag)? != value {
            self.visited.entry(flag).set(element, value);
            if self.watched {
                self.log(Undo::Visited { element, flag, old: !value });
            }
        }
        Ok(())
    }
}
