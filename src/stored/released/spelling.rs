//! Format 1 of run.json keeps the settings of two questions in their one job, where the code has them in the question.
//!
//! | The question in the code | As stored | Its job as stored |
//! |---|---|---|
//! | `{"operable_front": {"within": null}}` | `"rows"` | `"operable_front"` |
//! | `{"operable_front": {"within": 0.05}}` | `"rows"` | `{"operable_front_within": 0.05}` |
//! | `{"evaluation": {"bands": []}}` | `"evaluation"` | As it is |
//! | `{"evaluation": {"bands": [100]}}` | `{"evaluation_in_bands": [100]}` | As it is |
//! | `{"evaluation": {"capacities": 3}}` | One of those two | `{"pricing_at_most": [3, the job]}` |

use serde_json::{Value, json};

use crate::results::JobKind;

pub fn to_stored(question: &mut Value, kind: &mut JobKind) {
    if let Some(front) = question.get("operable_front") {
        *kind = match &front["within"] {
            Value::Null => json!("operable_front").into(),
            share => json!({ "operable_front_within": share }).into(),
        };
        *question = json!("rows");
    } else if let Some(evaluation) = question.get("evaluation") {
        if !evaluation["capacities"].is_null() {
            *kind = json!({ "pricing_at_most": [evaluation["capacities"], kind] }).into();
        }
        let bands = &evaluation["bands"];
        *question = if *bands == json!([]) {
            json!("evaluation")
        } else {
            json!({ "evaluation_in_bands": bands })
        };
    }
}

pub fn from_stored(question: &mut Value, kind: &mut JobKind) {
    let job = Value::from(kind.clone());
    if job == "operable_front" || job.get("operable_front_within").is_some() {
        *question = json!({ "operable_front": { "within": job["operable_front_within"] } });
        *kind = JobKind::Objective;
    } else if question == "evaluation" || question.get("evaluation_in_bands").is_some() {
        let bands = question.get("evaluation_in_bands").cloned().unwrap_or(json!([]));
        let capacities = &job["pricing_at_most"][0];
        if !capacities.is_null() {
            *kind = job["pricing_at_most"][1].clone().into();
        }
        *question = json!({ "evaluation": { "bands": bands, "capacities": capacities } });
    }
}
