//! gzip and tar.

use super::*;

#[test]
fn gzip_of_words_and_of_text() {
    let packed = gzip(&bytes(u32::to_le_bytes));
    assert_as_raw(&packed, "");
    assert_as_raw(gzip(lines(|value| value.to_string()).as_bytes()), "");
    assert_refused(&packed[..75_000], "", "cannot read input");
}

#[test]
fn what_only_looks_like_data_is_refused() {
    for magic in [&b"\xfd7zXZ\0"[..], b"BZh91AY&SY", b"PK\x03\x04", b"\x28\xb5\x2f\xfd"] {
        assert_refused([magic, &bytes(u32::to_le_bytes)].concat(), "", "unpack it first");
    }
    assert_refused(text(|line, value| format!("{line:x} {value:08x}\n")), "", "--column");
    assert_refused(lines(|value| format!("{value},{value}")), "column = '3'", "only 2 columns");
}

/// In GNU's flavour, with a folder and macOS's litter.
pub fn tar(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for (name, data) in [("folder/", &[][..]), ("folder/._capture", b"\0\x05\x16\x07")].iter().chain(files) {
        let mut header = tar::Header::new_gnu();
        header.set_entry_type(if name.ends_with('/') {
            tar::EntryType::Directory
        } else {
            tar::EntryType::Regular
        });
        header.set_size(data.len() as u64);
        builder.append_pax_extensions([("comment", &b"none"[..])]).unwrap();
        builder.append_data(&mut header, name, *data).unwrap();
    }
    builder.into_inner().unwrap()
}

#[test]
fn wrappings_come_off_in_any_order() {
    for mut draw in Draw::cases(30) {
        let data = draw.bytes(2000..150_000);
        let mut input = data.clone();
        for _ in 0..draw.within(1..4) {
            let (front, back) = input.split_at(draw.within(600..input.len() - 600));
            let (name, padding) =
                ("n".repeat(draw.within(1..200)), vec![draw.one_of(&[0, 0xff, b'\n']); draw.within(0..2000)]);
            input = match draw.within(0..4) {
                0 => [gzip(&input), padding].concat(),
                1 => [gzip(front), padding, gzip(back)].concat(),
                2 => tar(&[(&name, &input)]),
                _ => tar(&[("part.001", front), ("part.002", back)]),
            };
        }
        assert_same((input, ""), (&data, ""));
    }
    assert_refused((0..9).fold(vec![7; 99], |input, _| gzip(&input)), "", "more than 8 layers");
}

#[test]
fn the_files_of_a_tar_archive_must_be_alike() {
    let (words, list) = (bytes(u32::to_le_bytes), lines(|value| value.to_string()));
    let (front, back) = list.split_at(list.find('\n').unwrap());
    let parts = tar(&[("1.txt", front.as_bytes()), ("2.txt", &back.as_bytes()[1..])]);
    assert_noted(&assert_same((parts, ""), (&words, "")), "The 2 files");
    assert_refused(
        tar(&[("capture", &words), ("README", b"Taken on a warm day.\n")]),
        "",
        "`capture` and `README`",
    );
    assert_refused(&tar(&[("capture", &words)])[..75_000], "", "tar data is cut short");
    assert_refused(tar(&[]), "", "no data in it");
}

#[test]
fn a_checksum_is_checked_whatever_is_inside() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("input");
    for length in [400, 400_000] {
        let data = Draw::cases(1).next().unwrap().bytes(length..length + 1);
        let list = listed(&data, |byte| byte.to_string()).into_bytes();
        for inside in [
            npy("<u4", length / 4, &data),
            tar(&[("a", &data)]),
            wav(16, 1, length as u32, &data),
            list,
            data,
        ] {
            let mut packed = gzip(&inside);
            *packed.iter_mut().nth_back(7).unwrap() ^= 1;
            assert_refused(&packed, "", "gzip data is damaged");
            std::fs::write(&path, packed).unwrap();
            assert!(Reading::default().open_file(&path).unwrap_err().to_string().contains("checksum"));
        }
    }
    assert_refused([gzip(&[1; 99]), b"more".to_vec()].concat(), "", "other bytes follow");
}

#[test]
fn a_checksum_that_was_not_reached_is_noted() {
    let packed = gzip(&crate::emitted("pcg32", 1 << 22));
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, &packed).unwrap();
    assert_noted(&crate::quick().run(open(&packed, "").unwrap()).unwrap(), "checksum was not checked");
    assert!(crate::quick().run(Reading::default().open_file(&file).unwrap()).unwrap().notes.is_empty());
    assert!(report(&packed, "").notes.is_empty());
}
