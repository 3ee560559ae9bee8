//! Generates the columns of docs/table.schema.json from the table of columns. The rest of that file is kept as it is.

use serde_json::{Value, json};

use crate::generated::assert_up_to_date;
use crate::results::Status;
use crate::results::columns::{self, Column, Scope, Unit, Values};

const STATUSES: [Status; 5] = [
    Status::Optimal,
    Status::Feasible,
    Status::Infeasible,
    Status::NoSolution,
    Status::Failed,
];

fn property(column: &Column) -> Value {
    let kind = match column.unit {
        Unit::Text => "string",
        Unit::Names | Unit::Changes => "array",
        Unit::Count => "integer",
        _ => "number",
    };
    let description = column.meaning;
    let mut property = match column.values {
        Values::Any => json!({ "description": description, "type": [kind, "null"] }),
        Values::Required => json!({ "description": description, "type": kind }),
        Values::NotNegative => json!({ "description": description, "type": [kind, "null"], "minimum": 0 }),
        Values::FromOne => json!({ "description": description, "type": [kind, "null"], "minimum": 1 }),
        Values::Level => json!({ "description": description, "type": kind, "minimum": 0, "maximum": 1 }),
        Values::Status => json!({ "description": description, "enum": STATUSES }),
        Values::Yes => json!({ "description": description, "enum": ["yes", null] }),
    };
    if kind == "array" {
        property["items"] = json!({ "type": "string" });
    }
    property
}

#[test]
fn generated_schema_is_up_to_date() {
    let mut schema: Value = serde_json::from_str(include_str!("../../../docs/table.schema.json")).unwrap();
    let of_topics: Vec<&Column> = columns::ALL
        .iter()
        .copied()
        .filter(|column| column.scope == Scope::Topic)
        .collect();
    let mut properties = json!({});
    for column in columns::for_scripts(&of_topics) {
        properties[column.name] = property(column);
    }
    let row = &mut schema["$defs"]["row"];
    for nested in ["design", "road_map", "policy"] {
        properties[nested] = row["properties"][nested].take();
    }
    row["properties"] = properties;
    assert_up_to_date(
        "docs/table.schema.json",
        &(serde_json::to_string_pretty(&schema).unwrap() + "\n"),
    );
}
