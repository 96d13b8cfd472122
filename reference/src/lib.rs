//! The papers' definitional interpreters and machines, which define what Ouro's programs mean.
