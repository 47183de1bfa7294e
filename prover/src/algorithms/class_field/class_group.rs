//! A class group, listed along a chain of subgroups of prime index.

use std::collections::HashSet;

use ecpp_lanes::{Pause, Stopped};

use super::form::Form;
use super::weber::Invariant;
use crate::algorithms::small_primes::prime_factors;

pub(super) struct ClassGroup {
    /// The first `degrees[0]` forms are a subgroup, so are the first `degrees[0]·degrees[1]`,
    /// and so on. Each later run of the same length is a coset.
    pub forms: Vec<Form>,
    pub degrees: Vec<usize>,
}

impl ClassGroup {
    /// The class group of the invariant's order. The chain starts with the classes that are
    /// trivial in the maximal order; the other degrees ascend.
    pub fn new(invariant: Invariant, pause: &Pause) -> Result<Self, Stopped> {
        let all = Form::all(invariant.m, pause)?;
        let mut group = Self {
            forms: vec![all[0]],
            degrees: Vec::new(),
        };
        if invariant.degree_over_hilbert_field() == 3 {
            group.extend(Form::reduced(4, 2, -4 * invariant.m), 3);
        }
        for p in prime_factors((all.len() / group.forms.len()) as u32) {
            let generator = group.element_of_relative_order(p as usize, &all);
            group.extend(generator, p as usize);
        }
        if group.degrees.is_empty() {
            group.degrees.push(1);
        }
        Ok(group)
    }

    /// A form outside the present subgroup whose p-th power is inside.
    fn element_of_relative_order(&self, p: usize, all: &[Form]) -> Form {
        let subgroup: HashSet<Form> = self.forms.iter().copied().collect();
        let mut cofactor = all.len();
        while cofactor.is_multiple_of(p) {
            cofactor /= p;
        }
        let last_power_outside = |form: &Form| {
            std::iter::successors(Some(form.power(cofactor)), |x| Some(x.power(p)))
                .take_while(|x| !subgroup.contains(x))
                .last()
        };
        (all.iter().find_map(last_power_outside)).expect("p divides the index of the subgroup")
    }

    fn extend(&mut self, generator: Form, degree: usize) {
        for i in 0..(degree - 1) * self.forms.len() {
            self.forms.push(self.forms[i].times(generator));
        }
        self.degrees.push(degree);
    }
}
