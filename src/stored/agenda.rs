//! How a question and its jobs are stored in run.json, under the key `agenda`.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

use super::released::{from_stored, to_stored};
use crate::questions::{self, JobList};
use crate::results::Job;

#[derive(Serialize, Deserialize)]
struct Agenda {
    #[serde(rename = "summary")]
    question: Value,
    jobs: Vec<Job>,
    notes: Vec<String>,
}

pub fn serialize<S: Serializer>(list: &JobList, serializer: S) -> Result<S::Ok, S::Error> {
    let mut agenda = Agenda {
        question: list.question.stored(),
        jobs: list.jobs.clone(),
        notes: list.notes.clone(),
    };
    if let [job] = agenda.jobs.as_mut_slice() {
        to_stored(&mut agenda.question, &mut job.kind);
    }
    agenda.serialize(serializer)
}

pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<JobList, D::Error> {
    let Agenda {
        mut question,
        mut jobs,
        notes,
    } = Agenda::deserialize(deserializer)?;
    if let [job] = jobs.as_mut_slice() {
        from_stored(&mut question, &mut job.kind);
    }

    // A question is stored as its name, or as an object from its name to its settings.
    let known = match &question {
        Value::String(name) => questions::stored_as(name, Value::Null),
        Value::Object(entries) => match entries.iter().next() {
            Some((name, settings)) => questions::stored_as(name, settings.clone()),
            None => None,
        },
        _ => None,
    };
    let question = known.ok_or_else(|| D::Error::custom(format!("its question is unknown: {question}")))?;

    if let Some(job) = jobs.iter().find(|job| !question.can_do(job)) {
        return Err(D::Error::custom(format!("its job {:?} is of an unknown kind", job.id)));
    }
    Ok(JobList { question, jobs, notes })
}
