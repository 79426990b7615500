//! Turning the sheet of grants in an `.xlsx` workbook into CSV, with each row on the line of its number.

use std::collections::BTreeMap;
use std::io::{self, Cursor, Read};
use std::ops::Range;

use calamine::{Data, DataRef, Dimensions, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};
use rolebridge_core::plan::Remarks;

use super::header::Header;
use super::rows::MOST_COLUMNS;
use super::values::{STRUCK_THROUGH, UNSAVED_FORMULA};

const ZIP_START: &[u8] = b"PK\x03\x04";
/// Both the old `.xls` and any workbook with a password start like this.
const OLD_OFFICE_START: &[u8] = b"\xD0\xCF\x11\xE0";
/// A few kilobytes can unpack to gigabytes, so both what is unpacked and the text made of it have this limit.
const MOST_BYTES: usize = 64 << 20;
const MOST_ROWS: u32 = 1 << 20;
/// From 1927 to the end of 9999, counted from 1900.
const DAYS_OF_A_DATE: Range<f64> = 10_000.0..2_958_466.0;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// `None` unless the bytes are some kind of workbook.
pub(super) fn to_csv(bytes: &[u8], remarks: &mut Remarks) -> Option<Result<String, String>> {
    if bytes.starts_with(OLD_OFFICE_START) {
        return Some(Err(
            "this is an old .xls file, or a workbook with a password: save it as plain .xlsx or CSV".into()
        ));
    }
    bytes.starts_with(ZIP_START).then(|| sheet_of_grants(bytes, remarks))
}

fn sheet_of_grants(bytes: &[u8], remarks: &mut Remarks) -> Result<String, String> {
    check_unpacked_size(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut budget = Budget { bytes_left: MOST_BYTES };
    let mut found: Option<(String, String)> = None;
    for sheet in workbook.sheets_metadata().to_vec() {
        let name = sheet.name;
        if sheet.typ != SheetType::WorkSheet {
            continue;
        }
        if sheet.visible != SheetVisible::Visible {
            remarks.warnings.push(format!("The hidden sheet {name:?} was passed over."));
            continue;
        }
        let text = Cells::read(&mut workbook, &name, &mut budget)?.into_csv(&mut budget)?;
        if Header::find(&text).is_none() {
            if !text.is_empty() {
                remarks
                    .warnings
                    .push(format!("The sheet {name:?} was passed over: it has no columns for a group and a role."));
            }
        } else if let Some((first, _)) = &found {
            return Err(format!(
                "the sheets {first:?} and {name:?} both hold grants: join them, or save each by itself"
            ));
        } else {
            found = Some((name, text));
        }
    }
    let (_, text) = found.ok_or("no sheet of the workbook has a header row with the columns group and role")?;
    Ok(text)
}

/// Unpacks everything once, as the sizes that an archive states need not be true.
fn check_unpacked_size(bytes: &[u8]) -> Result<(), String> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut budget = Budget { bytes_left: MOST_BYTES };
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(unreadable)?.take(budget.bytes_left as u64 + 1);
        let size = io::copy(&mut part, &mut io::sink()).map_err(unreadable)?;
        budget.spend(size as usize)?;
    }
    Ok(())
}

fn unreadable(error: impl std::fmt::Display) -> String {
    format!("this archive cannot be read as an .xlsx workbook ({error}): save it again as .xlsx or CSV")
}

struct Budget {
    bytes_left: usize,
}

impl Budget {
    fn spend(&mut self, bytes: usize) -> Result<(), String> {
        let too_large =
            || format!("the workbook unpacks to more than {} MiB: save its grants as CSV", MOST_BYTES >> 20);
        self.bytes_left = self.bytes_left.checked_sub(bytes).ok_or_else(too_large)?;
        Ok(())
    }
}

/// The cells of a sheet that have text, by row and column. A full grid would be huge if one cell lay far out.
#[derive(Default)]
struct Cells(BTreeMap<(u32, u32), String>);

impl Cells {
    fn read(workbook: &mut Workbook<'_>, sheet: &str, budget: &mut Budget) -> Result<Self, String> {
        let merged = workbook.merge_cells_by_sheet_name(sheet).map_err(unreadable)?;
        let mut cells = Self::default();
        cells.read_values(workbook, sheet, budget)?;
        cells.mark_unsaved_formulas(workbook, sheet, budget)?;
        for region in merged {
            cells.fill_down(region, budget)?;
        }
        Ok(cells)
    }

    fn read_values(&mut self, workbook: &mut Workbook<'_>, sheet: &str, budget: &mut Budget) -> Result<(), String> {
        let mut reader = workbook.worksheet_cells_reader(sheet).map_err(unreadable)?;
        while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(unreadable)? {
            let font = reader.styles().get(style).and_then(|style| style.font.as_ref());
            let mut text = text_of(cell.get_value());
            if !text.is_empty() && font.is_some_and(|font| font.has_strikethrough()) {
                text = STRUCK_THROUGH.into();
            }
            self.insert(cell.get_position(), text, budget)?;
        }
        Ok(())
    }

    /// A program that writes a formula seldom works it out. Such a cell must not pass for an empty one.
    fn mark_unsaved_formulas(
        &mut self,
        workbook: &mut Workbook<'_>,
        sheet: &str,
        budget: &mut Budget,
    ) -> Result<(), String> {
        let mut reader = workbook.worksheet_cells_reader(sheet).map_err(unreadable)?;
        while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(unreadable)? {
            if cell.formula.is_some() && cell.value == DataRef::Empty {
                self.insert(cell.pos, UNSAVED_FORMULA.into(), budget)?;
            }
        }
        Ok(())
    }

    fn insert(&mut self, position: (u32, u32), text: String, budget: &mut Budget) -> Result<(), String> {
        let (row, column) = position;
        if row >= MOST_ROWS || column >= MOST_COLUMNS {
            return Err(unreadable("a cell lies outside the sheet"));
        }
        if !text.is_empty() {
            budget.spend(text.len() + size_of::<String>())?;
            self.0.insert(position, text);
        }
        Ok(())
    }

    /// A cell that is merged over several rows holds for each of them.
    fn fill_down(&mut self, region: Dimensions, budget: &mut Budget) -> Result<(), String> {
        let Some(text) = self.0.get(&region.start).cloned() else { return Ok(()) };
        let (first_row, column) = region.start;
        let (last_row, _) = region.end;
        for row in first_row + 1..=last_row {
            self.insert((row, column), text.clone(), budget)?;
        }
        Ok(())
    }

    fn into_csv(self, budget: &mut Budget) -> Result<String, String> {
        let mut csv = String::new();
        let mut last_row = 0;
        let mut last_column = 0;
        for ((row, column), text) in self.0 {
            let new_lines = (row - last_row) as usize;
            let commas = if new_lines > 0 { column } else { column - last_column } as usize;
            budget.spend(new_lines + commas)?;
            csv += &"\n".repeat(new_lines);
            csv += &",".repeat(commas);
            csv += &format!("\"{}\"", text.replace('"', "\"\""));
            last_row = row;
            last_column = column;
        }
        Ok(csv)
    }
}

/// The lines of one cell become a list, so that a row stays on one line.
fn text_of(value: &DataRef<'_>) -> String {
    if let DataRef::DateTime(date) = value
        && let Some(text) = date_text(date)
    {
        return text;
    }
    let text = Data::from(value.clone()).to_string();
    let lines: Vec<_> = text.lines().filter(|line| !line.trim().is_empty()).collect();
    lines.join("; ")
}

/// A date cell holds a count of days. A small one is rather a number, such as a level, in a date's format.
fn date_text(date: &ExcelDateTime) -> Option<String> {
    if !date.is_datetime() || !DAYS_OF_A_DATE.contains(&date.as_f64()) {
        return None;
    }
    let (year, month, day, hour, minute, second, _) = date.to_ymd_hms_milli();
    let day = format!("{year}-{month:02}-{day:02}");
    Some(if [hour, minute, second] == [0; 3] { day } else { format!("{day} {hour:02}:{minute:02}:{second:02}") })
}
