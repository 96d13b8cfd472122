//! Giving back memory that a run no longer needs.
//!
//! Collections happen only when a program allocates, and the stack only grows, so a program that
//! has left a deep recursion or a large value behind would keep their memory for good. Every so
//! many steps a *review* looks for that. Its cost is a small share of the steps between reviews.

use super::running::{Reviews, State};
use crate::memory::WORD;

const STEPS_PER_REVIEW: u64 = 1 << 22;
/// A run that ends sooner than this after a review gets none at its end, so that a host which
/// makes many short calls does not pay for the same pages again and again.
const STEPS_BEFORE_FINAL_REVIEW: u64 = 1 << 20;
/// Less than this is not worth giving back.
const NOTABLE_WORDS: usize = (1 << 20) / WORD;
/// A quick review gives up on the heap when it has found this many live words.
const QUICK_MARK_WORDS: usize = 1 << 14;
/// A thorough review waits for this many steps for each word of the heap.
const STEPS_PER_THOROUGH_WORD: u64 = 256;

impl State {
    #[inline(always)]
    pub fn review_if_due(&mut self) {
        if self.steps_since_review() >= STEPS_PER_REVIEW {
            self.review_if_paid_for();
        }
    }

    #[inline(always)]
    pub fn review_at_end(&mut self) {
        if self.steps_since_review() >= STEPS_BEFORE_FINAL_REVIEW {
            self.review(if self.keeps_pages { self.stack.open() } else { 0 });
        }
    }

    /// Gives back what the run that was just dropped has used.
    pub fn review_after_drop(&mut self) {
        if self.stack.touched() > NOTABLE_WORDS {
            self.trim_stack(0);
        }
        let mut kept = self.reviews.kept.min(self.heap.held());
        if self.heap.held() > 2 * kept + NOTABLE_WORDS {
            self.drop_garbage();
            kept = self.heap.held();
        }
        self.reviews = Reviews { kept, latest: self.at.steps, latest_thorough: self.at.steps };
    }

    #[inline(always)]
    fn steps_since_review(&self) -> u64 {
        self.at.steps.wrapping_sub(self.reviews.latest)
    }

    /// A review may walk the whole stack, so a deep one is reviewed less often.
    #[cold]
    fn review_if_paid_for(&mut self) {
        if self.steps_since_review() >= 4 * self.stack.touched() as u64 {
            self.review(self.stack.open());
        }
    }

    /// `recent_stack` is how much of the stack the program is likely to use again.
    #[cold]
    fn review(&mut self, recent_stack: usize) {
        self.reviews.latest = self.at.steps;
        if self.stack.touched() > 4 * recent_stack + NOTABLE_WORDS {
            self.trim_stack(2 * recent_stack);
        }
        // How far it opens again tells the next review how deep the program has gone.
        self.stack.open_to(self.stack_in_use().min(self.stack.len()));

        let old = self.heap.old_words();
        if old >= 4 * NOTABLE_WORDS {
            let waited = self.at.steps.wrapping_sub(self.reviews.latest_thorough);
            let mut enough = QUICK_MARK_WORDS;
            if waited / STEPS_PER_THOROUGH_WORD >= old as u64 {
                (self.reviews.latest_thorough, enough) = (self.at.steps, old / 4);
            }
            if self.count_live_old_words(enough) <= enough {
                self.drop_garbage();
            }
        }
    }

    fn drop_garbage(&mut self) {
        // A refusal leaves the heap as it is, which is no harm.
        if self.collect(true).is_ok() {
            self.heap.release_nursery();
        }
    }
}
