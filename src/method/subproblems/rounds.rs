//! Solves the scenarios' LPs at one point. Like ones form a chain, and each starts from the basis of the one before.
//!
//! The chains are fixed by the program alone, so no answer depends on the number of threads.

use anyhow::Result;
use rayon::prelude::*;

use super::narrowing::Narrowing;
use super::partition::Partition;
use super::solving::{Answer, Need, Query, Starts, Subproblems};
use super::survey::Survey;

#[derive(Default)]
struct Member {
    start: Starts,
    /// Where there are several stages, a change of design mostly leaves some of them as they were.
    last: Option<(Vec<f64>, Need, Answer)>,
}

struct Group {
    members: Vec<Member>,
    /// What a member has lately needed, from the basis of the one before it.
    chained_pivots: usize,
}

/// What one round leaves for the next. Only the first round on a trail gives the values of every answer.
#[derive(Default)]
pub struct Trail(Vec<Group>);

/// One round's question. Its point has all the decisions.
pub struct ScenarioRound<'r, 'a, Keep> {
    pub solver: &'r Subproblems<'a>,
    pub partition: &'r Partition,
    pub survey: &'r Survey,
    pub query: Query<'r>,
    /// One for each stage, or none. The answers are then in their columns, and their cuts are of no use.
    pub narrowings: &'r [Narrowing<'a>],
    /// For each piece.
    pub is_wanted: &'r [bool],
    /// Takes what is needed of an answer. Every scenario's values at once would take more memory than all else.
    pub keep: Keep,
}

impl Trail {
    /// The same bases, in little memory.
    pub fn parked(&self) -> Self {
        let member = |member: &Member| Member {
            start: member.start.parked(),
            last: None,
        };
        let group = |group: &Group| Group {
            members: group.members.iter().map(member).collect(),
            ..*group
        };
        Self(self.0.iter().map(group).collect())
    }
}

impl<T: Send, Keep: Fn(Answer) -> T + Sync> ScenarioRound<'_, '_, Keep> {
    /// What is kept of each piece's answer; `None` for one that isn't wanted, or that the deadline came before.
    pub fn solve(&self, trail: &mut Trail) -> Result<Vec<Option<T>>> {
        let groups = &self.survey.groups;
        let mut kept = Vec::from_iter(self.is_wanted.iter().map(|_| None));
        let mut is_wanted = self.is_wanted.to_vec();
        if trail.0.is_empty() {
            // Among many groups, one LP's basis spares them all a cold start.
            let mut first = Member::default();
            let place = is_wanted.iter().position(|&it| it).filter(|_| groups.len() > 2);
            if let Some(place) = place {
                let is_chained = groups.iter().any(|group| group.len() > 1 && group.contains(&place));
                kept[place] = self.solve_piece(
                    place,
                    &mut first,
                    Query {
                        is_chained,
                        ..self.query
                    },
                )?;
                is_wanted[place] = false;
            }
            let mut member = |&own: &usize| Member {
                start: first.start.parked(),
                last: first.last.take_if(|_| Some(own) == place),
            };
            let group = |places: &Vec<usize>| Group {
                members: places.iter().map(&mut member).collect(),
                chained_pivots: 0,
            };
            *trail = Trail(groups.iter().map(group).collect());
        }
        let solve = |(places, group): (&Vec<usize>, &mut Group)| self.solve_group(places, &is_wanted, group);
        let solved: Vec<_> = groups
            .par_iter()
            .zip(&mut trail.0)
            .with_max_len(1)
            .map(solve)
            .collect::<Result<_>>()?;
        solved.into_iter().flatten().for_each(|(place, own)| kept[place] = own);
        Ok(kept)
    }

    /// The middle one leads, from its own last basis and to its optimum. The others follow on either side.
    fn solve_group(&self, places: &[usize], is_wanted: &[bool], group: &mut Group) -> Result<Vec<(usize, Option<T>)>> {
        let members = places.iter().copied().zip(&mut group.members);
        let mut before = Vec::from_iter(members.filter(|(place, _)| is_wanted[*place]));
        let mut after = before.split_off(before.len().div_ceil(2));
        let Some((place, leader)) = before.pop() else {
            return Ok(Vec::new());
        };
        let led = self.solve_piece(
            place,
            leader,
            Query {
                negligible: 0.0,
                is_chained: places.len() > 1,
                ..self.query
            },
        )?;
        // After a small move, or among unlike scenarios, each does better from its own last basis.
        let is_chained = leader.start.pivots() >= group.chained_pivots;
        before.reverse();
        let sides = [
            (&mut before, leader.start.parked()),
            (&mut after, leader.start.parked()),
        ];
        let sides = sides
            .into_par_iter()
            .map(|(side, start)| self.solve_side(side, is_chained.then_some(start)));
        let mut kept = sides
            .collect::<Result<Vec<_>>>()?
            .into_iter()
            .flatten()
            .collect::<Vec<_>>();
        if is_chained && !kept.is_empty() {
            let pivots = before.iter().chain(&after).map(|(_, member)| member.start.pivots());
            group.chained_pivots = pivots.sum::<usize>() / kept.len();
        }
        if self.survey.groups.len() * self.solver.lps.solver_footprint() > self.solver.tuning.resident_bytes
            && self.survey.groups.len() > 1
        {
            leader.start = leader.start.parked();
        }
        kept.push((place, led));
        Ok(kept)
    }

    /// Each from the one before, if there is a start for the first; and otherwise from its own.
    fn solve_side(
        &self,
        side: &mut [(usize, &mut Member)],
        mut chain: Option<Starts>,
    ) -> Result<Vec<(usize, Option<T>)>> {
        let solve = |(place, member): &mut (usize, &mut Member)| {
            let is_chained = chain.is_some();
            let negligible = if chain.is_some() { self.query.negligible } else { 0.0 };
            chain
                .iter_mut()
                .for_each(|start| std::mem::swap(start, &mut member.start));
            let kept = self.solve_piece(
                *place,
                member,
                Query {
                    is_chained,
                    negligible,
                    ..self.query
                },
            )?;
            self.solver.prover.tally().paths.chained_solves += u64::from(is_chained);
            let parked = member.start.parked();
            let used = std::mem::replace(&mut member.start, parked);
            chain = chain.is_some().then_some(used);
            Ok((*place, kept))
        };
        side.iter_mut().map(solve).collect()
    }

    fn solve_piece(&self, place: usize, member: &mut Member, query: Query) -> Result<Option<T>> {
        let piece = self.partition.pieces[place];
        let need = query.need;
        let point = &query.point[self.partition.decisions(piece.stage)];
        if let Some((.., answer)) = member.last.as_ref().filter(|last| last.0 == point && last.1 == need) {
            return Ok(Some((self.keep)(answer.clone())));
        } else if query.is_late() {
            return Ok(None);
        }
        let made = self.survey.lps[place].is_none().then(|| self.solver.lps.of(piece.lp));
        let Some(lp) = made.as_ref().or(self.survey.lps[place].as_ref()) else {
            return Ok(None);
        };
        if made.is_some() {
            self.solver.prover.tally().paths.remade_lps += 1;
        }
        let answer = match self.narrowings.get(piece.stage) {
            None => self.solver.solve(lp, Query { point, ..query }, &mut member.start)?,
            Some(narrowing) => match narrowing.lp(&self.solver.lps, lp, point) {
                Some(narrow) => narrowing
                    .solver
                    .solve(&narrow, Query { point: &[], ..query }, &mut member.start)?,
                None => Answer::Unknown,
            },
        };
        if self.partition.stages() > 1 {
            member.last = Some((point.to_vec(), need, answer.copy_without_values()));
        }
        Ok(Some((self.keep)(answer)))
    }
}
