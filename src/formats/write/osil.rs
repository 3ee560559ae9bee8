//! OSiL, the XML format of COIN-OR's Optimization Services, with the matrix by rows.

use anyhow::Result;
use quick_xml::{
    Writer,
    events::{BytesDecl, BytesEnd, BytesStart, BytesText, Event},
};

use super::{
    sink::{ModelFiles, Sink},
    skeleton,
    statistics::ModelStatistics,
    text::Text,
};
use crate::formats::{
    names::OBJECTIVE,
    view::{ColumnView, ModelView, RowView},
};

type Attributes<'a> = [(&'a str, &'a str)];

struct OsilWriter<'a> {
    xml: Writer<&'a mut Sink>,
    view: &'a ModelView<'a>,
}

pub fn write(view: &ModelView, statistics: &ModelStatistics, files: &mut ModelFiles) -> Result<()> {
    files.write_next(|sink| {
        let mut osil = OsilWriter {
            xml: Writer::new_with_indent(sink, b' ', 0),
            view,
        };
        osil.xml
            .write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
        osil.parent("osil", &[("xmlns", "os.optimizationservices.org")], |osil| {
            osil.parent("instanceHeader", &[], |osil| {
                osil.leaf("name", &[], &skeleton::plain_name(view))?;
                osil.leaf("description", &[], &skeleton::comments(view).join("\n"))
            })?;
            osil.parent("instanceData", &[], |osil| {
                osil.variables()?;
                osil.objective(statistics)?;
                osil.constraints()?;
                osil.matrix(statistics)?;
                osil.squares()
            })
        })?;
        osil.xml.get_mut().put("\n")
    })
}

fn number(value: f64) -> String {
    if value.is_infinite() {
        return if value > 0.0 { "INF" } else { "-INF" }.to_owned();
    }
    String::from_utf8_lossy(&Text::default().number(value).bytes).into_owned()
}

impl OsilWriter<'_> {
    fn parent(&mut self, tag: &str, attributes: &Attributes, fill: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.xml.write_event(Event::Start(
            BytesStart::new(tag).with_attributes(attributes.iter().copied()),
        ))?;
        fill(self)?;
        Ok(self.xml.write_event(Event::End(BytesEnd::new(tag)))?)
    }

    fn leaf(&mut self, tag: &str, attributes: &Attributes, content: &str) -> Result<()> {
        self.xml.get_ref().cancellation.check()?;
        let element = self.xml.create_element(tag).with_attributes(attributes.iter().copied());
        if content.is_empty() {
            element.write_empty()
        } else {
            element.write_text_content(BytesText::new(content))
        }?;
        Ok(())
    }

    fn each_column(&mut self, mut write: impl FnMut(&mut Self, ColumnView) -> Result<()>) -> Result<()> {
        let view = self.view;
        let mut outcome = Ok(());
        view.each_column(|column| {
            if outcome.is_ok() {
                outcome = write(self, column);
            }
        });
        outcome
    }

    fn each_row(&mut self, mut write: impl FnMut(&mut Self, RowView) -> Result<()>) -> Result<()> {
        let view = self.view;
        let mut outcome = Ok(());
        view.each_row(|row| {
            if outcome.is_ok() {
                outcome = write(self, row);
            }
        });
        outcome
    }

    fn variables(&mut self) -> Result<()> {
        self.parent(
            "variables",
            &[("numberOfVariables", &self.view.column_count().to_string())],
            |osil| {
                osil.each_column(|osil, column| {
                    let name = [column.name, column.suffix].concat();
                    let lower = number(column.lower);
                    let upper = number(column.upper);
                    let kind = if column.integer { "I" } else { "C" };
                    let mut attributes = vec![("name", name.as_str()), ("type", kind), ("lb", &lower), ("ub", &upper)];
                    attributes.retain(|attribute| !matches!(attribute, ("type", "C") | ("lb", "0") | ("ub", "INF")));
                    osil.leaf("var", &attributes, "")
                })
            },
        )
    }

    fn objective(&mut self, statistics: &ModelStatistics) -> Result<()> {
        let count = statistics.costs.to_string();
        self.parent("objectives", &[("numberOfObjectives", "1")], |osil| {
            let attributes = [("name", OBJECTIVE), ("maxOrMin", "min"), ("numberOfObjCoef", &count)];
            osil.parent("obj", &attributes, |osil| {
                osil.each_column(|osil, column| {
                    if column.cost == 0.0 {
                        return Ok(());
                    }
                    osil.leaf("coef", &[("idx", &column.index.to_string())], &number(column.cost))
                })
            })
        })
    }

    fn constraints(&mut self) -> Result<()> {
        self.parent(
            "constraints",
            &[("numberOfConstraints", &self.view.row_count().to_string())],
            |osil| {
                osil.each_row(|osil, row| {
                    let name = [row.name, row.suffix].concat();
                    let (least, most) = row.sense.range(row.rhs);
                    let least = number(least);
                    let most = number(most);
                    let mut attributes = vec![("name", name.as_str()), ("lb", &least), ("ub", &most)];
                    attributes.retain(|attribute| !matches!(attribute, ("lb", "-INF") | ("ub", "INF")));
                    osil.leaf("con", &attributes, "")
                })
            },
        )
    }

    fn matrix(&mut self, statistics: &ModelStatistics) -> Result<()> {
        if statistics.entries() == 0 {
            return Ok(());
        }
        self.parent(
            "linearConstraintCoefficients",
            &[("numberOfValues", &statistics.entries().to_string())],
            |osil| {
                osil.parent("start", &[], |osil| {
                    let mut start = 0;
                    osil.leaf("el", &[], "0")?;
                    osil.each_row(|osil, row| {
                        start += row.core_terms.len() + row.own_terms.len();
                        osil.leaf("el", &[], &start.to_string())
                    })
                })?;
                osil.entries("colIdx", |column, _| column.to_string())?;
                osil.entries("value", |_, value| number(value))
            },
        )
    }

    fn entries(&mut self, tag: &str, print: fn(usize, f64) -> String) -> Result<()> {
        self.parent(tag, &[], |osil| {
            osil.each_row(|osil, row| {
                row.terms()
                    .try_for_each(|(column, value)| osil.leaf("el", &[], &print(column, value)))
            })
        })
    }

    fn squares(&mut self) -> Result<()> {
        let squares = self.view.squares();
        if squares.is_empty() {
            return Ok(());
        }
        self.parent(
            "quadraticCoefficients",
            &[("numberOfQuadraticTerms", &squares.len().to_string())],
            |osil| {
                squares.iter().try_for_each(|&(column, value)| {
                    let column = column.0.to_string();
                    let value = number(value);
                    osil.leaf(
                        "qTerm",
                        &[("idx", "0"), ("idxOne", &column), ("idxTwo", &column), ("coef", &value)],
                        "",
                    )
                })
            },
        )
    }
}
