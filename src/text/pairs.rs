//! A table of two columns in an option: written out as `a=1,b=2`, or in a file as `@table.csv`.

use std::io::Read;

use super::{decode, parse_integer, quoted};

/// A table's file is no longer than this.
const MAX_BYTES: u64 = 16 << 20;
const MAX_TITLES: usize = 20;

/// Each key, and the number that it has.
pub(crate) fn pairs(text: &str) -> Result<Vec<(String, f64)>, String> {
    if let Some(path) = text.strip_prefix('@') {
        return of_file(path).map_err(|why| format!("cannot read {}: {why}", quoted(path)));
    }
    let pair = |pair: &str| {
        let (key, value) = pair.rsplit_once('=').ok_or(format!("{} has no `=` and number", quoted(pair)))?;
        Ok((unquoted(key), quantity(value).ok_or(format!("{} is not a number", quoted(value)))?))
    };
    split_outside_quotes(text, ',').into_iter().filter(|pair| !pair.trim().is_empty()).map(pair).collect()
}

/// A key as [`pairs`] reads it back.
pub(crate) fn pair_key(key: &str) -> String {
    if key.contains([',', '"']) || key.starts_with('@') {
        format!("\"{}\"", key.replace('"', "\"\""))
    } else {
        key.into()
    }
}

/// A finite number, which may be written as `2.5`, `2,5`, `2.5%`, `1/40` or `2^10`. `1,000` could be two things, and is none.
pub(crate) fn quantity(text: &str) -> Option<f64> {
    let text = text.trim();
    let number = if let Some(percent) = text.strip_suffix('%') {
        quantity(percent.trim_end_matches('%'))? / 100.0
    } else if let Some((above, below)) = text.split_once('/') {
        above.trim().parse::<f64>().ok()? / below.trim().parse::<f64>().ok()?
    } else if let Some((whole, fraction)) = text.split_once(',') {
        let may_be_thousands = fraction.len() == 3 && whole.trim_start_matches('-') != "0";
        if may_be_thousands { None } else { format!("{whole}.{fraction}").parse().ok() }?
    } else {
        text.parse().ok().or_else(|| Some(parse_integer(text).ok()? as f64))?
    };
    number.is_finite().then_some(number)
}

fn of_file(path: &str) -> Result<Vec<(String, f64)>, String> {
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes));
    if read.map_err(|error| error.to_string())? as u64 > MAX_BYTES {
        return Err("it is longer than 16 MiB, which is the limit".into());
    }
    of_table(&decode(&bytes)?)
}

fn of_table(text: &str) -> Result<Vec<(String, f64)>, String> {
    let is_idle =
        |line: &str| line.trim_matches([' ', '\t', ',', ';', '\x1a']).is_empty() || line.starts_with("# ");
    let lines: Vec<(usize, &str)> = (1..).zip(text.lines()).filter(|line| !is_idle(line.1)).collect();
    let Some(&(_, middle)) = lines.get(lines.len() / 2) else { return Err("it is empty".into()) };
    let delimiter = ['\t', ';', ',', '|', '='].into_iter().find(|&mark| cells(middle, Some(mark)).len() == 2);
    // The numbers are in the second column, unless only the first has them.
    let is_swapped = matches!(&cells(middle, delimiter)[..], [_, second] if quantity(second).is_none());
    let pair = |line: &str| match &cells(line, delimiter)[..] {
        [value, key] if is_swapped => Some((key.clone(), quantity(value)?)),
        [key, value] => Some((key.clone(), quantity(value)?)),
        _ => None,
    };
    // A line that has a digit where the number belongs is a mistake, and no title.
    let is_title = |line: &&(usize, &str)| {
        let cells = cells(line.1, delimiter);
        let has_digit = |cell: &String| cell.starts_with(|first: char| first.is_ascii_digit());
        pair(line.1).is_none() && !(cells.len() > 1 && has_digit(&cells[usize::from(!is_swapped)]))
    };
    let titles = lines.iter().take(MAX_TITLES.min(lines.len() / 2)).take_while(is_title).count();
    let read = |&(number, line): &(usize, &str)| {
        pair(line)
            .ok_or(format!("line {number}, {}, is not two columns with a plain number in one", quoted(line)))
    };
    let mut rows: Vec<(String, f64)> = lines[titles..].iter().map(read).collect::<Result<_, _>>()?;
    if ends_with_total(&rows) {
        rows.pop();
    }
    Ok(rows)
}

/// Whether the last row is called a total, and is the sum of the others as far as rounded numbers can be.
fn ends_with_total(rows: &[(String, f64)]) -> bool {
    let [others @ .., (key, total)] = rows else { return false };
    let key = key.to_lowercase();
    let sum: f64 = others.iter().map(|row| row.1).sum();
    ["total", "totals", "grand total", "sum", "summe", "gesamt", "合計", "合计", "итого"]
        .contains(&key.trim_end_matches(':'))
        && (total - sum).abs() <= 0.01 * sum
}

/// The cells of a line, without empty ones at its ends. With no `delimiter`, the last blank parts two cells.
fn cells(line: &str, delimiter: Option<char>) -> Vec<String> {
    let cells = match delimiter {
        Some(delimiter) => split_outside_quotes(line.trim().trim_matches(delimiter), delimiter),
        None => line.trim().rsplit_once(' ').map_or(vec![line], |cells| <[&str; 2]>::from(cells).into()),
    };
    cells.into_iter().map(unquoted).collect()
}

fn split_outside_quotes(text: &str, delimiter: char) -> Vec<&str> {
    let mut is_quoted = false;
    let ends_cell = |character: char| {
        is_quoted ^= character == '"';
        !is_quoted && character == delimiter
    };
    text.split(ends_cell).collect()
}

fn unquoted(cell: &str) -> String {
    let cell = cell.trim();
    let inner = cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    inner.map_or(cell.into(), |inner| inner.trim().replace("\"\"", "\""))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_a_table_however_it_is_saved() {
        let expected = vec![("Iron Sword".to_string(), 2.5), ("épée".into(), 0.5)];
        for table in [
            "Iron Sword,2.5\népée,0.5\n",
            "item;weight\n\"Iron Sword\";2,5\n;\népée;50%\n",
            "# drops\nweight\titem\n5/2\tIron Sword\n0.5\tépée",
            "Iron Sword  2.5\népée 0.5\n",
            "Iron Sword,2.5\népée,0.5\nTotal:,3\n",
        ] {
            assert_eq!(of_table(table).as_ref(), Ok(&expected), "{table}");
        }
        assert!(of_table("a;1,000\nb;2\nc;3\n").unwrap_err().starts_with("line 1"));
    }

    #[test]
    fn a_key_comes_back_as_it_was() {
        for key in ["a,b", "say \"hi\"", "@home", "x=y"] {
            assert_eq!(pairs(&format!("{}=1,z=2", pair_key(key))).unwrap()[0].0, key);
        }
    }
}
