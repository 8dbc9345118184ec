//! UUIDs.

use uuid::{Builder, Uuid};

use super::*;

fn drawn(draw: &mut Draw) -> Vec<Uuid> {
    let bytes = draw.bytes(1600..80_000);
    bytes.as_chunks().0.iter().map(|&bytes| Builder::from_random_bytes(bytes).into_uuid()).collect()
}

#[test]
fn every_spelling_gives_the_free_bits() {
    for mut draw in Draw::cases(5) {
        let uuids = drawn(&mut draw);
        let free = |uuid: &Uuid| {
            let mut bits = format!("{:0128b}", uuid.as_u128());
            bits.replace_range(64..66, "");
            bits.replace_range(48..52, "");
            bits
        };
        for spelling in [
            listed(&uuids, Uuid::to_string),
            listed(&uuids, |uuid| uuid.urn().to_string()),
            listed(&uuids, |uuid| format!("{:X}", uuid.braced())),
            listed(&uuids, |uuid| uuid.simple().to_string()),
            format!("{:?}", uuids.iter().map(Uuid::to_string).collect::<Vec<_>>()),
            format!(
                "n,id\n{}",
                listed(uuids.iter().enumerate(), |(index, uuid)| format!("{index},\"{uuid}\""))
            ),
            format!("id\n{}(all rows)\n", listed(&uuids, Uuid::to_string)),
            listed(&uuids, Uuid::to_string) + "9f03c2aa-12",
        ] {
            let options = draw.one_of(&["", "format = 'uuid'"]);
            assert_same((spelling, options), (listed(&uuids, free), "format = 'bits'; bits = 61"));
        }
    }
}

#[test]
fn version_7_is_read_without_its_time_and_counter() {
    let uuids = drawn(&mut Draw::cases(1).next().unwrap());
    for bits in [62, 32] {
        let last = |uuid: &Uuid| uuid.as_u128() & ((1 << bits) - 1);
        let timed = |(index, uuid): (usize, &Uuid)| {
            let counter = if bits == 32 { (index as u128) << 32 } else { 0 };
            Uuid::from_u128(
                0x0190_0000_0000_7000_8000 << 48 | (index as u128 / 9) << 80 | counter | last(uuid),
            )
            .to_string()
        };
        let twin = listed(&uuids, |uuid| last(uuid).to_string());
        assert_same((listed(uuids.iter().enumerate(), timed), ""), (twin, &format!("bits = {bits}")));
    }
}

/// `next` gives the 74 bits after the time from those before them in the same millisecond. No two of the first share one.
fn ascending(slow: usize, next: fn(u128, &mut Draw) -> u128) -> Vec<Uuid> {
    let mut draw = Draw::cases(1).next().unwrap();
    let (mut time, mut field) = (1_700_000_000_000u128, 0);
    let mut made = |index: usize| {
        if index <= slow || draw.within(0..5) == 0 {
            time += 1;
            field = (u128::from(draw.0.next_u64()) << 9) ^ u128::from(draw.0.next_u32());
        } else {
            field = next(field, &mut draw);
        }
        Uuid::from_u128(time << 80 | 7 << 76 | field >> 62 << 64 | 2 << 62 | field & ((1 << 62) - 1))
    };
    (0..12_000).map(&mut made).collect()
}

#[test]
fn version_7_passes_by_every_method_and_a_duplicate_fails() {
    let methods: [fn(u128, &mut Draw) -> u128; 6] = [
        |field, _| field + 1,
        |field, draw| field + draw.within(1..3_000_000_000) as u128,
        |field, draw| field + draw.within(1..1 << 58) as u128,
        |field, draw| ((field >> 32) + 1) << 32 | u128::from(draw.0.next_u32()),
        |field, draw| ((field >> 58) + 1) << 58 | u128::from(draw.0.next_u64() >> 6),
        |field, draw| field >> 62 << 62 | u128::from(draw.0.next_u64() >> 2),
    ];
    for method in methods {
        for slow in [0, 3000] {
            let report = stream_on(listed(ascending(slow, method), |uuid| uuid.to_string()), "");
            assert!(report.passed(), "{report}");
        }
    }
    let mut uuids = ascending(0, methods[0]);
    uuids.extend_from_within(7000..7001);
    let report = stream_on(listed(uuids, |uuid| uuid.to_string()), "");
    assert!(report.summary().contains("may collide or be guessed"), "{report}");
}

#[test]
fn other_versions_are_refused() {
    let uuids = drawn(&mut Draw::cases(1).next().unwrap());
    let of_version = |uuid: &Uuid, version: u128| {
        Uuid::from_u128(uuid.as_u128() & !(15 << 76) | version << 76).to_string()
    };
    for version in [1, 3, 5, 6, 8] {
        assert_refused(
            listed(&uuids, |uuid| of_version(uuid, version)),
            "",
            &format!("of version {version}"),
        );
    }
    let list = listed(&uuids, Uuid::to_string);
    let line = format!("line {}, column 1", uuids.len() + 1);
    assert_refused(format!("{list}{}\n", of_version(&uuids[0], 1)), "", &line);
    assert_refused(format!("{list}{}\n{list}", Uuid::nil()), "", "fixed bits of version 4");
}
