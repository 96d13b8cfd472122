//! Operations on short strings.

use super::nursery::{Nursery, Outcome};
use crate::memory::{CELL_WORDS, Object, Ref, View, Word, blank_string, string_words};

/// Past this, the work outweighs a side exit, and the stepper looks for interrupts.
const MOST_BYTES: usize = 1 << 9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub(crate) enum StringOperation {
    Append,
    Order,
    /// This and the rest have one operand.
    Show,
    Explode,
    Implode,
    Concat,
}

fn short(value: Ref<'_>) -> Option<&[u8]> {
    match value.view() {
        View::String(text) if text.len() <= MOST_BYTES => Some(text.as_bytes()),
        _ => None,
    }
}

/// The items of a list, or nothing for any other value.
fn items<'m>(list: Ref<'m>) -> Option<impl Iterator<Item = Ref<'m>> + Clone> {
    let cells = std::iter::successors(Some(list.children()), |cell| Some(cell.get(1)?.children()));
    matches!(list.view(), View::Cons(_) | View::Nil)
        .then(|| cells.map_while(|cell| cell.first().copied()))
}

/// The string of all `pieces`, if each is there and they are few and short.
///
/// # Safety
///
/// As for [`Nursery::take`]; and the pieces must be UTF-8.
#[inline(always)]
unsafe fn join<'p>(
    pieces: impl Iterator<Item = Option<&'p [u8]>> + Clone,
    nursery: &mut Nursery,
) -> Option<Word> {
    let mut bytes = 0;
    for (count, piece) in pieces.clone().enumerate() {
        bytes += piece?.len();
        if bytes + count > 2 * MOST_BYTES {
            return None;
        }
    }
    // SAFETY: passed on to the caller.
    let (string, mut rest) = blank_string(unsafe { nursery.take(string_words(bytes)) }?, bytes);
    for piece in pieces.flatten() {
        rest.split_off_mut(..piece.len())?.copy_from_slice(piece);
    }
    Some(string)
}

fn decimal(integer: i64, buffer: &mut [u8; 20]) -> &[u8] {
    let (mut start, mut rest) = (buffer.len(), integer.unsigned_abs());
    loop {
        start -= 1;
        (buffer[start], rest) = (b'0' + (rest % 10) as u8, rest / 10);
        if rest == 0 {
            buffer[start - 1] = b'-';
            return &buffer[start - usize::from(integer < 0)..];
        }
    }
}

/// The UTF-8 of a short list of Unicode scalars.
fn encoded<'b>(codes: Ref, buffer: &'b mut [u8; MOST_BYTES / 4]) -> Option<&'b [u8]> {
    let mut used = 0;
    for code in items(codes)? {
        let character = char::from_u32(u32::try_from(code.word().as_small()?).ok()?)?;
        used += character.encode_utf8(buffer.get_mut(used..used + 4)?).len();
    }
    Some(&buffer[..used])
}

/// # Safety
///
/// The operands must be valid values, and the nursery their machine's.
#[inline(never)]
pub(crate) unsafe extern "C" fn on_strings(
    left: Word,
    right: Word,
    operation: StringOperation,
    nursery: &mut Nursery,
) -> Outcome {
    // SAFETY: passed on to the caller; every piece is a whole string, character or number.
    let mut answer = || unsafe {
        let (left, right) = (Ref::new(left), Ref::new(right));
        match operation {
            StringOperation::Append => join([short(left), short(right)].into_iter(), nursery),
            StringOperation::Order => Some(Word::ordering(short(left)?.cmp(short(right)?))),
            StringOperation::Show => {
                join([Some(decimal(left.word().as_small()?, &mut [0; _]))].into_iter(), nursery)
            }
            StringOperation::Concat => join(items(left)?.map(short), nursery),
            StringOperation::Implode => join([encoded(left, &mut [0; _])].into_iter(), nursery),
            StringOperation::Explode => {
                let text = str::from_utf8_unchecked(short(left)?);
                let cells = nursery.take(CELL_WORDS * text.chars().count())?;
                let cells = cells.chunks_exact_mut(CELL_WORDS).rev().zip(text.chars().rev());
                Some(cells.fold(Word::NIL, |tail, (cell, character)| {
                    Object::Cons(&[Word::count(character.into()), tail]).write(cell)
                }))
            }
        }
    };
    Outcome::of(answer())
}
