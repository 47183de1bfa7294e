//! Math::Prime::Util's certificates: `Proof for:`, then `Type` blocks in any order.
//!
//! | Type | Keys besides N |
//! |---|---|
//! | `Small` | |
//! | `Pocklington`, `BLS3` | Q, A |
//! | `BLS5` | `Q[1]`, … and `A[0]`, …; `Q[0]` is 2, as is any missing A; `----` ends the block |
//! | `Lucas` | `Q[1]`, … and A |
//! | `BLS15` | Q, LP, LQ |
//! | `ECPP` | A, B, M, Q, X, Y |
//! | `ECPP3` | S, R, A, B, T |
//! | `ECPP4` | S, R, J, T |

mod read;
mod write;

pub(crate) use read::{opens_block, read};
pub(crate) use write::write;

#[derive(Clone, Copy, PartialEq, Eq)]
enum BlockType {
    Small,
    Pocklington,
    Bls3,
    Bls5,
    Lucas,
    Bls15,
    Ecpp,
    Ecpp3,
    Ecpp4,
}

impl BlockType {
    const ALL: [Self; 9] = [
        Self::Small,
        Self::Pocklington,
        Self::Bls3,
        Self::Bls5,
        Self::Lucas,
        Self::Bls15,
        Self::Ecpp,
        Self::Ecpp3,
        Self::Ecpp4,
    ];

    fn name(self) -> &'static str {
        match self {
            Self::Small => "Small",
            Self::Pocklington => "Pocklington",
            Self::Bls3 => "BLS3",
            Self::Bls5 => "BLS5",
            Self::Lucas => "Lucas",
            Self::Bls15 => "BLS15",
            Self::Ecpp => "ECPP",
            Self::Ecpp3 => "ECPP3",
            Self::Ecpp4 => "ECPP4",
        }
    }
}
