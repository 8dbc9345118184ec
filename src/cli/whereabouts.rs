//! Finds the file of a stored report again, from another folder or after a move.

use std::path::{Path, PathBuf};

use rng_battery::Origin;

/// `origin`, with the `path` at which its file now lies. `report` is where its report was found.
pub fn located(origin: &Origin, report: &Path) -> Origin {
    let report = std::path::absolute(report).unwrap_or_default();
    // A name leads from the folder of the run, which is usually the one above the archive.
    let folders = [Path::new("")].into_iter().chain(report.ancestors().skip(1));
    let places = origin.path.iter().map(PathBuf::from).chain(folders.map(|folder| folder.join(&origin.name)));
    let mut places: Vec<PathBuf> = places.filter(|place| place.exists()).collect();
    places.dedup_by_key(|place| place.canonicalize().ok());
    let is_the_same = |place: &&PathBuf| {
        let Some(reading) = &origin.reading else { return false };
        place.is_file()
            && reading.open_file(place).is_ok_and(|source| source.origin().fingerprint == origin.fingerprint)
    };
    let place = match &places[..] {
        [] | [_] => places.first(),
        _ => places.iter().find(is_the_same).or(places.first()),
    };
    let mut origin = origin.clone();
    origin.path = place.and_then(|place| Some(place.to_str()?.into())).or(origin.path);
    origin
}
