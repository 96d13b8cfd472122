//! Variable-length numbers, and the checksummed envelope that bytecode and snapshots share.

use crate::Malformed;
use dashu_int::IBig;
use ouro_fallible::{self as fallible, TryPush, try_collect};

const MAGIC_BYTES: usize = 8;
const HEADER_BYTES: usize = MAGIC_BYTES + 4;
const CHECKSUM_BYTES: usize = 4;
/// What `dashu` may hold at once to convert an integer, which it cannot be refused.
const INTEGER_COPIES: usize = 4;

/// A kind of file: a magic number, a version, a body, and a CRC-32 of all three.
#[derive(Clone, Copy, Debug)]
pub struct Envelope {
    /// What messages call such a file.
    pub name: &'static str,
    /// The first bytes.
    pub magic: [u8; MAGIC_BYTES],
    /// The version written, and the newest one read.
    pub version: u32,
}

impl Envelope {
    /// Starts a file.
    pub fn writer(&self) -> Writer {
        Writer { bytes: try_collect(self.magic.into_iter().chain(self.version.to_le_bytes())) }
    }

    /// Checks the envelope, and gives the file's version and a reader of its body.
    pub fn open<'a>(&self, bytes: &'a [u8]) -> Result<(u32, Reader<'a>), Malformed> {
        let name = self.name;
        let refuse = |cause: String| Err(Malformed(cause));
        if bytes.is_empty() || bytes.iter().zip(self.magic).any(|(&found, wanted)| found != wanted)
        {
            return refuse(format!("byte 0: this is not an Ouro {name} file"));
        }
        let Some((sealed, checksum)) = bytes.split_last_chunk::<CHECKSUM_BYTES>() else {
            return refuse(format!("byte {}: the {name} file is cut short", bytes.len()));
        };
        let Some(&[.., a, b, c, d]) = sealed.first_chunk::<HEADER_BYTES>() else {
            return refuse(format!("byte {}: the {name} file is cut short", bytes.len()));
        };
        let version = u32::from_le_bytes([a, b, c, d]);
        if version == 0 || version > self.version {
            return refuse(format!(
                "byte {MAGIC_BYTES}: the {name} file has format version {version}, and this \
                 release reads up to version {}; a newer Ouro may read it",
                self.version
            ));
        }
        if crc32fast::hash(sealed) != u32::from_le_bytes(*checksum) {
            return refuse(format!(
                "byte {}: wrong checksum; the {name} file is damaged or cut short",
                sealed.len()
            ));
        }
        Ok((version, Reader { bytes: sealed, position: HEADER_BYTES }))
    }
}

/// Makes the checksum of an edited file right again, so that tests reach the checks behind it.
pub fn reseal(file: &mut [u8]) {
    if let Some((sealed, checksum)) = file.split_last_chunk_mut::<CHECKSUM_BYTES>() {
        *checksum = crc32fast::hash(sealed).to_le_bytes();
    }
}

/// Appends fields to a file.
#[derive(Debug, Default)]
pub struct Writer {
    /// What has been written.
    pub bytes: Vec<u8>,
}

impl Writer {
    /// One byte.
    #[inline]
    pub fn byte(&mut self, byte: u8) {
        self.bytes.try_push(byte);
    }

    /// Unsigned LEB128.
    #[inline]
    pub fn unsigned(&mut self, number: impl Into<u64>) {
        let mut rest = number.into();
        while rest >= 0x80 {
            self.byte(rest as u8 | 0x80);
            rest >>= 7;
        }
        self.byte(rest as u8);
    }

    /// Zigzag, then LEB128.
    #[inline]
    pub fn signed(&mut self, number: i64) {
        self.unsigned(zigzag(number));
    }

    /// The length of what follows.
    pub fn count(&mut self, length: usize) {
        self.unsigned(length as u64);
    }

    /// A length, then the bytes.
    pub fn blob(&mut self, bytes: &[u8]) {
        self.count(bytes.len());
        self.bytes.try_extend_from_slice(bytes);
    }

    /// A blob of little-endian two's complement.
    pub fn integer(&mut self, integer: &IBig) {
        fallible::require(INTEGER_COPIES * size_of_val(integer.as_sign_words().1));
        self.blob(&integer.to_le_bytes());
    }

    /// Ends the file with its checksum.
    pub fn seal(mut self) -> Vec<u8> {
        let checksum = crc32fast::hash(&self.bytes);
        self.bytes.try_extend(checksum.to_le_bytes());
        self.bytes
    }
}

pub(crate) fn zigzag(number: i64) -> u64 {
    ((number << 1) ^ (number >> 63)) as u64
}

pub(crate) fn unzigzag(number: u64) -> i64 {
    (number >> 1) as i64 ^ -((number & 1) as i64)
}

/// Takes fields from a file's body. Each method mirrors one of [`Writer`].
#[derive(Debug)]
pub struct Reader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> Reader<'a> {
    /// An error at the current place.
    #[cold]
    pub fn fault(&self, cause: impl std::fmt::Display) -> Malformed {
        Malformed(format!("byte {}: {cause}", self.position))
    }

    /// One byte.
    #[inline]
    pub fn byte(&mut self) -> Result<u8, Malformed> {
        let byte =
            *self.bytes.get(self.position).ok_or_else(|| self.fault("the file ends early"))?;
        self.position += 1;
        Ok(byte)
    }

    /// A number of up to 64 bits.
    #[inline]
    pub fn unsigned(&mut self) -> Result<u64, Malformed> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            if shift == 63 && byte > 1 {
                break;
            }
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(number);
            }
        }
        Err(self.fault("a number has more than 64 bits"))
    }

    /// A number that may be negative.
    #[inline]
    pub fn signed(&mut self) -> Result<i64, Malformed> {
        self.unsigned().map(unzigzag)
    }

    /// A number of up to 32 bits.
    #[inline]
    pub fn index(&mut self) -> Result<u32, Malformed> {
        let number = self.unsigned()?;
        self.narrow(number)
    }

    /// A signed distance from `origin`, which must land within 32 bits.
    #[inline]
    pub fn offset_from(&mut self, origin: u32) -> Result<u32, Malformed> {
        let distance = self.signed()?;
        self.narrow(distance.saturating_add(origin.into()))
    }

    pub(crate) fn narrow<Wide, Narrow: TryFrom<Wide>>(
        &self,
        number: Wide,
    ) -> Result<Narrow, Malformed> {
        number.try_into().map_err(|_| self.fault("a number is out of range"))
    }

    /// 0 or 1.
    pub fn flag(&mut self) -> Result<bool, Malformed> {
        match self.byte()? {
            byte @ (0 | 1) => Ok(byte == 1),
            byte => Err(self.fault(format_args!("a flag is {byte}, not 0 or 1"))),
        }
    }

    /// A length. Every item takes a byte or more, so a small file cannot claim a huge one.
    #[inline]
    pub fn count(&mut self) -> Result<usize, Malformed> {
        let claimed = usize::try_from(self.unsigned()?).unwrap_or(usize::MAX);
        self.expect_room(claimed)?;
        Ok(claimed)
    }

    /// How many bytes are left.
    #[inline]
    pub fn remaining(&self) -> usize {
        self.bytes.len() - self.position
    }

    /// Checks that `needed` bytes are left, before room is made for what they hold.
    #[inline]
    pub fn expect_room(&self, needed: usize) -> Result<(), Malformed> {
        let left = self.remaining();
        if needed > left {
            return Err(
                self.fault(format_args!("a count needs {needed} bytes, and {left} are left"))
            );
        }
        Ok(())
    }

    /// A length, then that many items.
    pub fn items<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<T, Malformed>,
    ) -> Result<Vec<T>, Malformed> {
        let mut items = Vec::new();
        for _ in 0..self.count()? {
            items.try_push(item(self)?);
        }
        Ok(items)
    }

    /// A length, then the bytes.
    pub fn blob(&mut self) -> Result<&'a [u8], Malformed> {
        let length = self.count()?;
        self.position += length;
        Ok(&self.bytes[self.position - length..self.position])
    }

    /// A blob of UTF-8.
    pub fn text(&mut self) -> Result<String, Malformed> {
        str::from_utf8(self.blob()?)
            .map(fallible::try_to_owned)
            .map_err(|_| self.fault("a text is not UTF-8"))
    }

    /// An integer of any size.
    pub fn integer(&mut self) -> Result<IBig, Malformed> {
        let bytes = self.blob()?;
        fallible::require(INTEGER_COPIES * bytes.len());
        Ok(IBig::from_le_bytes(bytes))
    }

    /// Checks that nothing is left.
    pub fn finish(self) -> Result<(), Malformed> {
        match self.remaining() {
            0 => Ok(()),
            left => Err(self.fault(format_args!("{left} bytes follow the last section"))),
        }
    }
}
