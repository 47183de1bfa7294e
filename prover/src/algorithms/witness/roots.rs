//! Takes several class fields down their towers together, so that their radicals share lanes.

use ecpp_lanes::{Backend, Pause, Stopped};
use rug::Integer;

use super::cantor_zassenhaus::small_factor;
use super::radicals::{self, Quadratics};
use crate::algorithms::class_field::{Next, Path};
use crate::algorithms::polynomial;
use crate::binary::Binary;

/// The class field of −d, modulo n.
pub(super) struct Field<'a> {
    /// How the caller knows it.
    pub place: usize,
    pub d: u32,
    pub n: &'a Integer,
    /// The roots that were found before. They are used as far as they are right.
    pub floors: &'a [Binary],
}

/// One field's progress.
enum State<'a> {
    /// A root of this factor of the path's polynomial is wanted.
    Solving(Path<'a>, Vec<Integer>),
    Finished(Option<Integer>),
}

impl<'a> State<'a> {
    fn new(next: Option<Next<'a>>) -> Self {
        match next {
            Some(Next::Solve(path)) => {
                let polynomial = path.polynomial().to_vec();
                Self::Solving(path, polynomial)
            }
            Some(Next::Invariant(j)) => Self::Finished(Some(j)),
            None => Self::Finished(None),
        }
    }

    fn resumed(field: &Field<'a>, pause: &Pause) -> Result<Self, Stopped> {
        let advance = |state, root: &Binary| match state {
            Self::Solving(path, f) if polynomial::evaluate(&f, root, field.n) == 0 => {
                Ok(Self::new(path.advance(root)))
            }
            stuck => Err(Box::new(stuck)),
        };
        let start = Self::new(Path::start(field.d, field.n, pause)?);
        Ok((field.floors.iter().try_fold(start, advance)).unwrap_or_else(|stuck| *stuck))
    }

    fn advanced(path: Path<'a>, root: Integer, tell: &dyn Fn(Binary)) -> Self {
        tell(Binary(root.clone()));
        Self::new(path.advance(&root))
    }

    /// Goes on alone until a polynomial can be solved by radicals.
    fn settled(
        mut self,
        backend: Backend,
        pause: &Pause,
        tell: &dyn Fn(Binary),
    ) -> Result<Self, Stopped> {
        while let Self::Solving(path, f) = self {
            let n = path.modulus();
            self = match &f[..] {
                [constant, _] => Self::advanced(path, Integer::from(-constant).modulo(n), tell),
                _ if radicals::can_solve(&f, n) => return Ok(Self::Solving(path, f)),
                _ => match small_factor(backend, &f, n, pause)? {
                    Some(factor) => Self::Solving(path, factor),
                    None => Self::Finished(None),
                },
            };
        }
        Ok(self)
    }

    /// The polynomial and modulus, if the degree is as given.
    fn problem(&self, degree: usize) -> Option<(&[Integer], &'a Integer)> {
        match self {
            Self::Solving(path, f) if f.len() == degree + 1 => Some((f, path.modulus())),
            _ => None,
        }
    }
}

/// For each field, a j-invariant modulo n with complex multiplication in it.
pub(super) fn j_invariants(
    backend: Backend,
    fields: &[Field],
    pause: &Pause,
    floor_found: &dyn Fn(usize, Binary),
) -> Result<Vec<Option<Integer>>, Stopped> {
    let tell = |place| move |root| floor_found(place, root);
    let start = |field| State::resumed(field, pause)?.settled(backend, pause, &tell(field.place));
    let mut states: Vec<State> = fields.iter().map(start).collect::<Result<_, _>>()?;
    let mut quadratics = Quadratics::new(fields.iter().map(|field| field.n));
    // A tower's degrees descend, so cubics go first and the quadratics wait for one another.
    while let Some(degree) = [3, 2].into_iter().find(|&degree| {
        let mut all = states.iter();
        all.any(|state| state.problem(degree).is_some())
    }) {
        let problems: Vec<_> = states.iter().map(|state| state.problem(degree)).collect();
        let roots = match degree {
            3 => radicals::solve_cubics(backend, &problems, pause)?,
            _ => quadratics.solve(backend, &problems, pause)?,
        };
        let advance = |((state, root), field): ((_, Option<Integer>), &Field)| match (state, root) {
            (State::Solving(path, _), Some(root)) => {
                let tell = tell(field.place);
                State::advanced(path, root, &tell).settled(backend, pause, &tell)
            }
            (State::Solving(_, f), None) if f.len() == degree + 1 => Ok(State::Finished(None)),
            (waiting, _) => Ok(waiting),
        };
        states = states
            .into_iter()
            .zip(roots)
            .zip(fields)
            .map(advance)
            .collect::<Result<_, _>>()?;
    }
    let invariant = |state| match state {
        State::Finished(j) => j,
        State::Solving(..) => unreachable!("a settled state is a cubic or a quadratic"),
    };
    Ok(states.into_iter().map(invariant).collect())
}
