//! Solves the scenarios' LPs at one point. Like ones form a chain, and each starts from the basis of the one before.
//!
//! The chains are fixed by the program alone, so no answer depends on the number of threads.

use anyhow::Result;
use rayon::prelude::*;

use super::narrowing::Narrowing;
use super::partition::Partition;
use super::solving::{Answer, Need, Query, Starts, Subproblems};
use super::survey::Survey;

/// What a piece was last asked, and its answer without the values.
struct LastAnswer {
    point: Vec<f64>,
    need: Need,
    answer: Answer,
}

/// What is kept of one piece from round to round.
#[derive(Default)]
struct Member {
    start: Starts,
    /// Where there are several scopes, a change of design mostly leaves some of them as they were.
    last: Option<LastAnswer>,
}

impl Member {
    /// A member that starts from this one's bases, and has no answer.
    fn parked(&self) -> Self {
        Self {
            start: self.start.parked(),
            last: None,
        }
    }
}

struct Group {
    members: Vec<Member>,
    /// How many pivots a member has lately needed from the basis of the one before it.
    chained_pivots: usize,
}

/// What one round leaves for the next. Only the first round from these gives the values of every answer.
#[derive(Default)]
pub struct WarmStarts {
    /// One for each of the survey's groups, or none before the first round.
    groups: Vec<Group>,
}

impl WarmStarts {
    /// A copy of the bases, in little memory.
    pub fn parked(&self) -> Self {
        let parked = |group: &Group| Group {
            members: group.members.iter().map(Member::parked).collect(),
            chained_pivots: group.chained_pivots,
        };
        Self {
            groups: self.groups.iter().map(parked).collect(),
        }
    }
}

/// One round's question. Its point has all the decisions.
pub struct ScenarioRound<'r, 'a, Keep> {
    pub solver: &'r Subproblems<'a>,
    pub partition: &'r Partition,
    pub survey: &'r Survey,
    pub query: Query<'r>,
    /// A narrowing for each scope, or none. With narrowings the answers are in their columns, and the cuts are of no
    /// use.
    pub narrowings: &'r [Narrowing<'a>],
    /// For each piece, whether it is to be solved.
    pub is_wanted: &'r [bool],
    /// Takes what is needed of an answer. Every scenario's values at once would take more memory than all else.
    pub keep: Keep,
}

impl<T: Send, Keep: Fn(Answer) -> T + Sync> ScenarioRound<'_, '_, Keep> {
    /// What is kept of each piece's answer. That is `None` for one that isn't wanted, or that the deadline came before.
    pub fn solve(&self, starts: &mut WarmStarts) -> Result<Vec<Option<T>>> {
        let mut kept: Vec<Option<T>> = self.is_wanted.iter().map(|_| None).collect();
        let mut is_wanted = self.is_wanted.to_vec();
        if starts.groups.is_empty() {
            *starts = self.first_starts(&mut is_wanted, &mut kept)?;
        }
        let groups = self.survey.groups.par_iter().zip(&mut starts.groups).with_max_len(1);
        let solved: Vec<_> = groups
            .map(|(places, group)| self.solve_group(places, &is_wanted, group))
            .collect::<Result<_>>()?;
        for (place, answer) in solved.into_iter().flatten() {
            kept[place] = answer;
        }
        Ok(kept)
    }

    /// The starts for a first round. Among many groups, one LP's basis spares them all a cold start. So that LP is
    /// solved here, and is then no longer wanted.
    fn first_starts(&self, is_wanted: &mut [bool], kept: &mut [Option<T>]) -> Result<WarmStarts> {
        let groups = &self.survey.groups;
        let mut pioneer = Member::default();
        let mut pioneer_place = None;
        if groups.len() > 2
            && let Some(place) = is_wanted.iter().position(|&is_wanted| is_wanted)
        {
            let is_chained = groups.iter().any(|group| group.len() > 1 && group.contains(&place));
            let query = Query {
                is_chained,
                ..self.query
            };
            kept[place] = self.solve_piece(place, &mut pioneer, query)?;
            is_wanted[place] = false;
            pioneer_place = Some(place);
        }
        let mut starts = WarmStarts::default();
        for places in groups {
            let mut members = Vec::with_capacity(places.len());
            for &place in places {
                let mut member = pioneer.parked();
                if pioneer_place == Some(place) {
                    member.last = pioneer.last.take();
                }
                members.push(member);
            }
            starts.groups.push(Group {
                members,
                chained_pivots: 0,
            });
        }
        Ok(starts)
    }

    /// The middle member leads, from its own last basis and to its optimum. The others follow on either side.
    fn solve_group(&self, places: &[usize], is_wanted: &[bool], group: &mut Group) -> Result<Vec<(usize, Option<T>)>> {
        let members = places.iter().copied().zip(&mut group.members);
        let mut before: Vec<_> = members.filter(|&(place, _)| is_wanted[place]).collect();
        let mut after = before.split_off(before.len().div_ceil(2));
        let Some((leader_place, leader)) = before.pop() else {
            return Ok(Vec::new());
        };
        before.reverse();
        let leader_query = Query {
            negligible: 0.0,
            is_chained: places.len() > 1,
            ..self.query
        };
        let leader_answer = self.solve_piece(leader_place, leader, leader_query)?;

        // After a small move, or among unlike scenarios, each member does better from its own last basis.
        let is_chained = leader.start.pivots() >= group.chained_pivots;
        let sides = [
            (&mut before, is_chained.then(|| leader.start.parked())),
            (&mut after, is_chained.then(|| leader.start.parked())),
        ];
        let solved_sides = sides.into_par_iter().map(|(side, chain)| self.solve_side(side, chain));
        let solved_sides: Vec<_> = solved_sides.collect::<Result<_>>()?;
        let mut kept: Vec<_> = solved_sides.into_iter().flatten().collect();
        if is_chained && !kept.is_empty() {
            let pivots = before.iter().chain(&after).map(|(_, member)| member.start.pivots());
            group.chained_pivots = pivots.sum::<usize>() / kept.len();
        }

        if self.is_short_of_memory() {
            leader.start = leader.start.parked();
        }
        kept.push((leader_place, leader_answer));
        Ok(kept)
    }

    /// Whether a solver's state for the leader of each group would take too much memory.
    fn is_short_of_memory(&self) -> bool {
        let groups = self.survey.groups.len();
        groups > 1 && groups * self.solver.lps.solver_footprint() > self.solver.tuning.resident_bytes
    }

    /// Solves each member from the basis of the one before, if `chain` has a start for the first. Otherwise each starts
    /// from its own last basis.
    fn solve_side(
        &self,
        side: &mut [(usize, &mut Member)],
        mut chain: Option<Starts>,
    ) -> Result<Vec<(usize, Option<T>)>> {
        let is_chained = chain.is_some();
        let query = Query {
            is_chained,
            negligible: if is_chained { self.query.negligible } else { 0.0 },
            ..self.query
        };
        let mut kept = Vec::with_capacity(side.len());
        for (place, member) in side {
            if let Some(start) = chain.take() {
                member.start = start;
            }
            kept.push((*place, self.solve_piece(*place, member, query)?));
            // The member keeps only its bases, and the solver's state goes down the chain.
            let parked = member.start.parked();
            let used = std::mem::replace(&mut member.start, parked);
            if is_chained {
                self.solver.prover.tally().paths.chained_solves += 1;
                chain = Some(used);
            }
        }
        Ok(kept)
    }

    /// Returns `None` if the deadline has passed.
    fn solve_piece(&self, place: usize, member: &mut Member, query: Query) -> Result<Option<T>> {
        let piece = self.partition.pieces[place];
        let need = query.need;
        let point = &*self.partition.scope_at(place).within(query.point);
        if let Some(last) = &member.last
            && last.point == point
            && last.need == need
        {
            return Ok(Some((self.keep)(last.answer.clone())));
        }
        if query.is_late() {
            return Ok(None);
        }
        let remade;
        let lp = match &self.survey.lps[place] {
            Some(resident) => resident,
            None => {
                remade = self.solver.lps.of(piece.lp);
                self.solver.prover.tally().paths.remade_lps += 1;
                &remade
            }
        };
        let start = &mut member.start;
        let answer = match self.narrowings.get(piece.scope) {
            None => self.solver.solve(lp, Query { point, ..query }, start)?,
            Some(narrowing) => match narrowing.lp(&self.solver.lps, lp, point) {
                Some(narrow) => narrowing.solver.solve(&narrow, Query { point: &[], ..query }, start)?,
                None => Answer::Unknown,
            },
        };
        if self.partition.scopes.len() > 1 {
            member.last = Some(LastAnswer {
                point: point.to_vec(),
                need,
                answer: answer.copy_without_values(),
            });
        }
        Ok(Some((self.keep)(answer)))
    }
}
