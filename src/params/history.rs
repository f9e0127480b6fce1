//! What the window has changed, in steps for Undo and Redo. It lasts as long as the plugin.

use std::path::PathBuf;

use nice_plug::prelude::ParamPtr;

use super::workspace::Comparison;
use crate::NoiseProfile;

const MOST_STEPS: usize = 500;

/// Each holds what was there before, and what after.
#[derive(Clone)]
pub enum Edit {
    /// In normalised values.
    Parameter(ParamPtr, [f32; 2]),
    Profile([Option<NoiseProfile>; 2]),
    Comparison([Comparison; 2]),
    /// A preset's file and its contents, if it is there.
    File(PathBuf, [Option<Vec<u8>>; 2]),
    Rename([PathBuf; 2]),
}

impl Edit {
    fn reverse(&mut self) {
        match self {
            Self::Parameter(_, values) => values.reverse(),
            Self::Profile(profiles) => profiles.reverse(),
            Self::Comparison(sides) => sides.reverse(),
            Self::File(_, contents) => contents.reverse(),
            Self::Rename(paths) => paths.reverse(),
        }
    }

    fn changes_nothing(&self) -> bool {
        match self {
            Self::Parameter(_, [before, after]) => before == after,
            Self::Profile([before, after]) => before == after,
            Self::Comparison([before, after]) => before == after,
            Self::File(_, [before, after]) => before == after,
            Self::Rename([before, after]) => before == after,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Undo,
    Redo,
}

#[derive(Default)]
pub struct History {
    /// The step that is being made.
    open: Vec<Edit>,
    /// Each step lies reversed, ready to be carried out.
    to_undo: Vec<Vec<Edit>>,
    to_redo: Vec<Vec<Edit>>,
}

impl History {
    /// A step keeps only the first and the last value of a parameter.
    pub fn note(&mut self, edit: Edit) {
        for earlier in &mut self.open {
            if let (Edit::Parameter(param, values), Edit::Parameter(same, [_, after])) =
                (earlier, &edit)
                && param == same
            {
                values[1] = *after;
                return;
            }
        }
        self.open.push(edit);
    }

    pub fn end_step(&mut self) {
        let mut step = std::mem::take(&mut self.open);
        step.retain(|edit| !edit.changes_nothing());
        if !step.is_empty() {
            self.to_undo.push(reversed(step));
            self.to_undo.drain(..self.to_undo.len().saturating_sub(MOST_STEPS));
            self.to_redo.clear();
        }
    }

    pub fn can_go(&self, direction: Direction) -> bool {
        match direction {
            Direction::Undo => !self.to_undo.is_empty(),
            Direction::Redo => !self.to_redo.is_empty(),
        }
    }

    /// Returns the edits to carry out.
    pub fn go(&mut self, direction: Direction) -> Option<Vec<Edit>> {
        let (from, to) = match direction {
            Direction::Undo => (&mut self.to_undo, &mut self.to_redo),
            Direction::Redo => (&mut self.to_redo, &mut self.to_undo),
        };
        let step = from.pop()?;
        to.push(reversed(step.clone()));
        Some(step)
    }
}

fn reversed(mut step: Vec<Edit>) -> Vec<Edit> {
    step.iter_mut().for_each(Edit::reverse);
    step
}
