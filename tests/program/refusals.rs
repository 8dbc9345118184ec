use crate::Folder;

#[test]
fn bad_usage_gets_one_clear_message() {
    let folder = Folder::new();
    folder.write("bad.toml", "[[test]]\nkind = 'gaps'");
    for (arguments, message) in [
        ("run small", "stdin is empty; small needs 128 MiB"),
        ("run smal --gen int2", "did you mean `small`?"),
        ("run bad.toml --gen int2", "bad.toml:2: there is no kind of test `gaps`; did you mean `gap`?"),
        ("run small --gen chacha02", "did you mean `chacha20`?"),
        ("run small --gen int2 --file x", "cannot be used with"),
        ("run small --gen int2 --only spectral,gapp", "no test of small matches `gapp`"),
        ("run small --gen int2 --threads 0", "threads must be from 1"),
        ("run small --file missing.bin", "cannot open missing.bin"),
        ("run small --format u24", "choose from u8, u16, u32, u64"),
        ("run small --bits 33", "1 to 32 bits, not 33"),
        ("run small --seed 1", "--seed is for a built-in generator"),
        ("emit --gen int2 --bytes lots", "is not a size"),
        ("calibrate small --runs 0", "20 to 1000000 runs"),
        ("explain pokr", "did you mean `poker`?"),
        (
            "mixer --ops xorr:16,mull:3 --bits 32",
            "operation 2, `mull:3`: there is no such operation; did you mean `mul`?",
        ),
        ("mixer --ops not --bits 24", "must be 16, 32 or 64"),
        ("mixer --ops not --bits 64 --exact", "up to 32 bits"),
        ("mixer --plugin missing.so:hash --bits 32", "names no file"),
        ("period", "stdin is too short"),
        ("period --gen pcg32 --max-bytes 64KiB --jump 2^64", "--jump needs a bit that is linear"),
        ("report show", "no reports in results"),
    ] {
        folder.run(arguments).assert_refused(message);
    }
    assert!(!folder.0.path().join("results").exists());
}
