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
use crate::formats::{names::OBJECTIVE, view::ModelView};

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
        let declaration = BytesDecl::new("1.0", Some("UTF-8"), None);
        osil.xml.write_event(Event::Decl(declaration))?;
        osil.open("osil", &[("xmlns", "os.optimizationservices.org")])?;

        osil.open("instanceHeader", &[])?;
        osil.leaf("name", &[], &skeleton::plain_name(view))?;
        osil.leaf("description", &[], &skeleton::comments(view).join("\n"))?;
        osil.close("instanceHeader")?;

        osil.open("instanceData", &[])?;
        osil.variables()?;
        osil.objective(statistics)?;
        osil.constraints()?;
        osil.matrix(statistics)?;
        osil.squares()?;
        osil.close("instanceData")?;

        osil.close("osil")?;
        osil.xml.get_mut().put("\n")
    })
}

fn number(value: f64) -> String {
    if value == f64::INFINITY {
        return "INF".to_owned();
    }
    if value == f64::NEG_INFINITY {
        return "-INF".to_owned();
    }
    let mut text = Text::default();
    text.number(value);
    String::from_utf8_lossy(&text.bytes).into_owned()
}

impl OsilWriter<'_> {
    fn open(&mut self, tag: &str, attributes: &Attributes) -> Result<()> {
        let start = BytesStart::new(tag).with_attributes(attributes.iter().copied());
        Ok(self.xml.write_event(Event::Start(start))?)
    }

    fn close(&mut self, tag: &str) -> Result<()> {
        Ok(self.xml.write_event(Event::End(BytesEnd::new(tag)))?)
    }

    /// Writes an element that has no others inside it.
    fn leaf(&mut self, tag: &str, attributes: &Attributes, content: &str) -> Result<()> {
        self.xml.get_ref().cancellation.check()?;
        let element = self.xml.create_element(tag).with_attributes(attributes.iter().copied());
        if content.is_empty() {
            element.write_empty()?;
        } else {
            element.write_text_content(BytesText::new(content))?;
        }
        Ok(())
    }

    fn variables(&mut self) -> Result<()> {
        let view = self.view;
        self.open("variables", &[("numberOfVariables", &view.column_count().to_string())])?;
        view.try_each_column(|column| {
            let name = [column.name, column.suffix].concat();
            let lower = number(column.lower);
            let upper = number(column.upper);
            let kind = if column.integer { "I" } else { "C" };
            let mut attributes = vec![("name", name.as_str()), ("type", kind), ("lb", &lower), ("ub", &upper)];
            // OSiL's defaults are left out.
            attributes.retain(|attribute| !matches!(attribute, ("type", "C") | ("lb", "0") | ("ub", "INF")));
            self.leaf("var", &attributes, "")
        })?;
        self.close("variables")
    }

    fn objective(&mut self, statistics: &ModelStatistics) -> Result<()> {
        let view = self.view;
        let count = statistics.costs.to_string();
        self.open("objectives", &[("numberOfObjectives", "1")])?;
        self.open(
            "obj",
            &[("name", OBJECTIVE), ("maxOrMin", "min"), ("numberOfObjCoef", &count)],
        )?;
        view.try_each_column(|column| {
            if column.cost == 0.0 {
                return Ok(());
            }
            self.leaf("coef", &[("idx", &column.index.to_string())], &number(column.cost))
        })?;
        self.close("obj")?;
        self.close("objectives")
    }

    fn constraints(&mut self) -> Result<()> {
        let view = self.view;
        self.open("constraints", &[("numberOfConstraints", &view.row_count().to_string())])?;
        view.try_each_row(|row| {
            let name = [row.name, row.suffix].concat();
            let (least, most) = row.sense.range(row.rhs);
            let least = number(least);
            let most = number(most);
            let mut attributes = vec![("name", name.as_str()), ("lb", &least), ("ub", &most)];
            // OSiL's defaults are left out.
            attributes.retain(|attribute| !matches!(attribute, ("lb", "-INF") | ("ub", "INF")));
            self.leaf("con", &attributes, "")
        })?;
        self.close("constraints")
    }

    fn matrix(&mut self, statistics: &ModelStatistics) -> Result<()> {
        if statistics.entries() == 0 {
            return Ok(());
        }
        let count = statistics.entries().to_string();
        self.open("linearConstraintCoefficients", &[("numberOfValues", &count)])?;
        self.row_starts()?;
        self.entries("colIdx", |column, _| column.to_string())?;
        self.entries("value", |_, value| number(value))?;
        self.close("linearConstraintCoefficients")
    }

    /// Lists where each row's entries start, and where the last row's end.
    fn row_starts(&mut self) -> Result<()> {
        let view = self.view;
        self.open("start", &[])?;
        self.leaf("el", &[], "0")?;
        let mut start = 0;
        view.try_each_row(|row| {
            start += row.core_terms.len() + row.own_terms.len();
            self.leaf("el", &[], &start.to_string())
        })?;
        self.close("start")
    }

    /// Lists what `print` makes of each entry's column and value.
    fn entries(&mut self, tag: &str, print: fn(usize, f64) -> String) -> Result<()> {
        let view = self.view;
        self.open(tag, &[])?;
        view.try_each_row(|row| {
            for (column, value) in row.terms() {
                self.leaf("el", &[], &print(column, value))?;
            }
            Ok(())
        })?;
        self.close(tag)
    }

    fn squares(&mut self) -> Result<()> {
        let squares = self.view.squares();
        if squares.is_empty() {
            return Ok(());
        }
        let count = squares.len().to_string();
        self.open("quadraticCoefficients", &[("numberOfQuadraticTerms", &count)])?;
        for &(column, value) in squares {
            let column = column.0.to_string();
            let value = number(value);
            let attributes = [("idx", "0"), ("idxOne", &column), ("idxTwo", &column), ("coef", &value)];
            self.leaf("qTerm", &attributes, "")?;
        }
        self.close("quadraticCoefficients")
    }
}
