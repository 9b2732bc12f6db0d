//! What can be asked of a state of a network: its name, labels, rewards and the user's conditions.
//! Labels are counted and rewards added over the parts.

use super::net::{Network, Scope};
use crate::base::{Rational, Result, unknown_name};
use crate::term::{Annotation, Observed, Part, State, Vocabulary};
use std::{any::TypeId, ops::Range};

/// The state of a subterm: some of the components, and the scopes before its own.
struct View<'a> {
    network: &'a Network,
    locals: &'a [u32],
    components: Range<usize>,
    scopes: usize,
    vocabulary: &'a Vocabulary,
}

impl<'a> View<'a> {
    fn scopes(&self) -> impl Iterator<Item = (View<'a>, &'a Annotation)> {
        let scopes = self.network.scopes[..self.scopes].iter().enumerate();
        scopes.filter(|(_, scope)| scope.is_within(&self.components)).map(|(index, scope)| {
            let Scope { components, annotation, vocabulary } = scope;
            (
                View { components: components.clone(), scopes: index, vocabulary, ..*self },
                annotation,
            )
        })
    }

    fn lend<T>(&self, code: impl FnOnce(&State<'_>) -> T) -> Result<T> {
        let mut parts = Vec::with_capacity(self.components.len());
        for component in self.components.clone() {
            self.network.machine(component).parts(self.locals[component], &mut parts);
        }
        State::lend(&parts, self, code)
    }

    fn count_parts(&self, label: &str) -> Result<u32> {
        let count =
            |component: usize| self.network.machine(component).count(self.locals[component], label);
        self.components.clone().map(count).sum()
    }

    fn count_scopes(&self, label: &str) -> Result<u32> {
        self.scopes().try_fold(0, |count, (view, annotation)| match annotation {
            Annotation::Label(name, holds) if **name == *label => {
                Ok(count + u32::from(view.lend(&**holds)?))
            }
            _ => Ok(count),
        })
    }
}

impl Observed for View<'_> {
    fn count(&self, label: &str) -> Result<u32> {
        if !self.vocabulary.labels.iter().any(|name| **name == *label) {
            return Err(unknown_name("label", label, &self.vocabulary.labels));
        }
        Ok(self.count_parts(label)? + self.count_scopes(label)?)
    }

    fn names(&self) -> Vec<String> {
        let mut names = Vec::new();
        self.components
            .clone()
            .for_each(|c| self.network.machine(c).names(self.locals[c], &mut names));
        names
    }

    fn has_type(&self, id: TypeId) -> bool {
        self.vocabulary.types.contains(&id)
    }
}

impl Network {
    fn view<'a>(&'a self, locals: &'a [u32]) -> View<'a> {
        let (components, scopes) = (0..self.components.len(), self.scopes.len());
        View { network: self, locals, components, scopes, vocabulary: &self.vocabulary }
    }

    pub(super) fn names(&self, locals: &[u32]) -> Vec<String> {
        self.view(locals).names()
    }

    pub(super) fn parts<'a>(&'a self, locals: &[u32], out: &mut Vec<Part<'a>>) {
        locals
            .iter()
            .enumerate()
            .for_each(|(component, &state)| self.machine(component).parts(state, out));
    }

    /// The state as the paper's tuple.
    pub(crate) fn name(&self, locals: &[u32]) -> String {
        State::tuple(self.names(locals))
    }

    pub(crate) fn part_name(&self, component: usize, state: u32) -> String {
        self.machine(component).name(state)
    }

    /// Runs the user's condition on a state.
    pub(crate) fn lend<T>(&self, locals: &[u32], code: impl FnOnce(&State<'_>) -> T) -> Result<T> {
        self.view(locals).lend(code)
    }

    /// How many parts carry `label`, labelled composites included.
    pub(crate) fn count(&self, locals: &[u32], label: &str) -> Result<u32> {
        let view = self.view(locals);
        Ok(view.count_parts(label)? + view.count_scopes(label)?)
    }

    /// The same count for many states: each component's share is worked out once.
    pub(crate) fn counter<'a>(
        &'a self,
        label: &'a str,
    ) -> Result<impl Fn(&[u32]) -> Result<u32> + Sync + 'a> {
        let shares = self.shares(|machine, state| machine.count(state, label), &0)?;
        Ok(move |locals: &[u32]| {
            let parts: u32 =
                shares.iter().map(|(component, shares)| shares[locals[*component] as usize]).sum();
            Ok(parts + self.view(locals).count_scopes(label)?)
        })
    }

    /// For each component that has a share other than `nothing`, its share in each reached state.
    fn shares<T: Clone + PartialEq>(
        &self,
        share: impl Fn(&dyn super::machine::Machine, u32) -> Result<T>,
        nothing: &T,
    ) -> Result<Vec<(usize, std::sync::Arc<Vec<T>>)>> {
        let mut tables = Vec::new();
        for local in &self.locals {
            let each = |state| {
                if local.is_reached(state) {
                    share(&*local.machine, state)
                } else {
                    Ok(nothing.clone())
                }
            };
            let table: Vec<T> = (0..local.len() as u32).map(each).collect::<Result<_>>()?;
            tables.push(
                table.iter().any(|share| share != nothing).then(|| std::sync::Arc::new(table)),
            );
        }
        let components = self.components.iter().enumerate();
        Ok(components.filter_map(|(index, c)| Some((index, tables[c.local].clone()?))).collect())
    }

    fn scoped_reward(&self, locals: &[u32], reward: &str) -> Result<Rational> {
        let mut sum = Rational::ZERO;
        for (view, annotation) in self.view(locals).scopes() {
            match annotation {
                Annotation::Reward(name, amount) if **name == *reward => {
                    sum += view.lend(&**amount)?.signed(&format!("the reward \"{name}\""))?;
                }
                _ => {}
            }
        }
        Ok(sum)
    }

    pub(super) fn reward(&self, locals: &[u32], name: &str) -> Result<Rational> {
        let mut parts = locals.iter().enumerate();
        parts.try_fold(self.scoped_reward(locals, name)?, |sum, (c, &state)| {
            Ok(sum + self.machine(c).reward(state, name)?)
        })
    }

    /// A state reward for many states, or `None` if nothing earns it.
    pub(crate) fn rewarder<'a>(
        &'a self,
        name: &'a str,
    ) -> Result<Option<impl Fn(&[u32]) -> Result<Rational> + Sync + 'a>> {
        let distinct = std::cell::RefCell::new(crate::base::Interner::default());
        let zero = distinct.borrow_mut().intern(Rational::ZERO);
        let shares = self.shares(
            |machine, state| Ok(distinct.borrow_mut().intern(machine.reward(state, name)?)),
            &zero,
        )?;
        let distinct = distinct.into_inner();
        let scoped = |scope: &Scope| matches!(&scope.annotation, Annotation::Reward(other, _) if **other == *name);
        Ok((!shares.is_empty() || self.scopes.iter().any(scoped)).then_some(
            move |locals: &[u32]| {
                let parts =
                    shares.iter().map(|(component, shares)| shares[locals[*component] as usize]);
                Ok(parts
                    .filter(|&share| share != zero)
                    .fold(self.scoped_reward(locals, name)?, |sum, share| sum + &distinct[share]))
            },
        ))
    }
}
