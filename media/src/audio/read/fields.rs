//! The numbers in a header, with their bounds checked.

use anyhow::{Context, Result};

use crate::audio::ByteOrder;

#[derive(Clone, Copy)]
pub struct Fields<'a> {
    pub bytes: &'a [u8],
    pub order: ByteOrder,
}

impl Fields<'_> {
    pub fn id(self, offset: usize) -> Result<[u8; 4]> {
        self.array(offset)
    }

    pub fn u16(self, offset: usize) -> Result<u16> {
        self.little_endian(offset).map(u16::from_le_bytes)
    }

    pub fn u32(self, offset: usize) -> Result<u32> {
        self.little_endian(offset).map(u32::from_le_bytes)
    }

    pub fn u64(self, offset: usize) -> Result<u64> {
        self.little_endian(offset).map(u64::from_le_bytes)
    }

    fn array<const N: usize>(self, offset: usize) -> Result<[u8; N]> {
        let field = self.bytes.get(offset..).and_then(<[u8]>::first_chunk);
        field.copied().context("its header is incomplete; copy or export the file again")
    }

    fn little_endian<const N: usize>(self, offset: usize) -> Result<[u8; N]> {
        let mut field = self.array(offset)?;
        if self.order == ByteOrder::Big {
            field.reverse();
        }
        Ok(field)
    }
}
