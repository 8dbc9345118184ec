//! Lets one long piece of work use the cores that its run leaves idle, and measures how much work could be shared so.
//!
//! A run's threads sleep when no test has work for them. Work that is [in parts](in_parts) starts a helper for each sleeper,
//! which ends when the sleeper wakes. So helpers can borrow the work's data, and about as many threads are busy as were allowed.

use std::cell::{Cell, RefCell};
use std::ops::AddAssign;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

/// What a run has to spare.
#[derive(Default)]
pub(crate) struct Spare {
    sleepers: AtomicUsize,
    helpers: AtomicUsize,
    bytes: AtomicU64,
}

/// The time that some work took on all threads together, and would take on any number of them.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Spent {
    pub all: Duration,
    pub in_order: Duration,
}

thread_local! {
    /// That of the run which this thread works for.
    static SPARE: RefCell<Option<Arc<Spare>>> = const { RefCell::new(None) };
    /// Within the innermost call of `timed`: how long this thread has been in shared work, and what that has spent.
    static SHARED: Cell<(Duration, Spent)> = Cell::default();
}

impl Spare {
    pub fn new(bytes: u64) -> Arc<Self> {
        Arc::new(Self { bytes: bytes.into(), ..Self::default() })
    }

    /// Does `work` as one of the run's threads.
    pub fn serve<T>(self: &Arc<Self>, work: impl FnOnce() -> T) -> T {
        struct Restore(Option<Arc<Spare>>);
        impl Drop for Restore {
            fn drop(&mut self) {
                SPARE.set(self.0.take());
            }
        }
        let _restore = Restore(SPARE.replace(Some(Arc::clone(self))));
        work()
    }

    /// Offers this thread's core for as long as it `waits`.
    pub fn asleep<T>(&self, waits: impl FnOnce() -> T) -> T {
        self.sleepers.fetch_add(1, Relaxed);
        let woken = waits();
        self.sleepers.fetch_sub(1, Relaxed);
        woken
    }

    fn take_core(&self) -> bool {
        let with_one_more = |helpers| (helpers < self.sleepers.load(Relaxed)).then_some(helpers + 1);
        self.helpers.try_update(Relaxed, Relaxed, with_one_more).is_ok()
    }

    fn take_bytes(&self, bytes: u64) -> bool {
        self.bytes.try_update(Relaxed, Relaxed, |left| left.checked_sub(bytes)).is_ok()
    }

    fn is_crowded(&self) -> bool {
        self.helpers.load(Relaxed) > self.sleepers.load(Relaxed)
    }
}

impl AddAssign for Spent {
    fn add_assign(&mut self, other: Self) {
        self.all += other.all;
        self.in_order += other.in_order;
    }
}

pub(crate) fn timed<T>(work: impl FnOnce() -> T) -> (T, Spent) {
    let outer = SHARED.take();
    let began = Instant::now();
    let result = work();
    let (waited, shared) = SHARED.replace(outer);
    let alone = began.elapsed().saturating_sub(waited);
    (result, Spent { all: alone + shared.all, in_order: alone + shared.in_order })
}

/// Does `work` for which no other waits, so that none of its time counts as in order.
pub(crate) fn apart(work: impl FnOnce()) {
    let began = Instant::now();
    let ((), spent) = timed(work);
    note_shared(began, Spent { in_order: Duration::ZERO, ..spent });
}

fn note_shared(began: Instant, spent: Spent) {
    let (waited, mut shared) = SHARED.get();
    shared += spent;
    SHARED.set((waited + began.elapsed(), shared));
}

/// What a helper needs for itself: a state that is made afresh, and the most bytes that it grows to.
pub(crate) struct HelperState<F> {
    pub fresh: F,
    pub bytes: u64,
}

/// Calls `part` with each number below `count`, and gives the results in that order. This thread works with its `own` state.
/// Those of any helpers are given back too.
pub(crate) fn in_parts<S: Send, T: Send>(
    count: usize,
    own: &mut S,
    helper: HelperState<impl Fn() -> S + Sync>,
    part: impl Fn(&mut S, usize) -> T + Sync,
) -> (Vec<T>, Vec<S>) {
    let results = Mutex::new(Vec::from_iter((0..count).map(|_| None)));
    let idle_states = Mutex::new(Vec::new());
    let run = |state: &mut S, number: usize| {
        let result = part(state, number);
        locked(&results)[number] = Some(result);
    };
    share(count, helper.bytes, &mut |number| run(own, number), &|next| {
        let kept = locked(&idle_states).pop();
        let mut state = kept.unwrap_or_else(&helper.fresh);
        next.for_each(&mut |number| run(&mut state, number));
        locked(&idle_states).push(state);
    });
    let results = std::mem::take(&mut *locked(&results));
    let states = std::mem::take(&mut *locked(&idle_states));
    (results.into_iter().flatten().collect(), states)
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The parts that no thread has taken.
struct Parts {
    count: usize,
    next: AtomicUsize,
    /// The sum of all parts that are done, and the longest.
    spent: Mutex<Spent>,
    spare: Arc<Spare>,
}

impl Parts {
    /// Does the next part, and says whether there was one.
    fn take(&self, work: &mut dyn FnMut(usize)) -> bool {
        let number = self.next.fetch_add(1, Relaxed);
        if number < self.count {
            let ((), part) = timed(|| work(number));
            let mut spent = locked(&self.spent);
            *spent = Spent { all: spent.all + part.all, in_order: spent.in_order.max(part.in_order) };
        }
        number < self.count
    }

    /// For a helper, until they end or its core is wanted back.
    fn for_each(&self, work: &mut dyn FnMut(usize)) {
        while self.take(work) && !self.spare.is_crowded() {}
    }
}

/// All of [`in_parts`] that does not depend on its types.
fn share(count: usize, bytes: u64, own: &mut dyn FnMut(usize), help: &(dyn Fn(&Parts) + Sync)) {
    let began = Instant::now();
    let spare = SPARE.with_borrow(Clone::clone).unwrap_or_default();
    let parts = Parts { count, next: AtomicUsize::new(0), spent: Mutex::default(), spare };
    let spare = &parts.spare;
    let at_work = AtomicUsize::new(0);
    // A helper that has ended leaves its state to the next.
    let mut states = 0;
    let leave = || {
        at_work.fetch_sub(1, Relaxed);
        spare.helpers.fetch_sub(1, Relaxed);
    };
    thread::scope(|scope| {
        loop {
            while parts.next.load(Relaxed) + at_work.load(Relaxed) + 1 < count && spare.take_core() {
                let needs_state = at_work.fetch_add(1, Relaxed) == states;
                let has_state = !needs_state || spare.take_bytes(bytes);
                states += usize::from(needs_state && has_state);
                let helper = || {
                    spare.serve(|| help(&parts));
                    leave();
                };
                if !has_state || thread::Builder::new().spawn_scoped(scope, helper).is_err() {
                    leave();
                    break;
                }
            }
            if !parts.take(own) {
                break;
            }
        }
    });
    spare.bytes.fetch_add(states as u64 * bytes, Relaxed);
    note_shared(began, *locked(&parts.spent));
}

/// Does `work` as if so many threads of its run slept, with this much memory to spare.
#[cfg(test)]
pub(crate) fn with_sleepers<T>(sleepers: usize, bytes: u64, work: impl FnOnce() -> T) -> T {
    let spare = Spare::new(bytes);
    spare.sleepers.store(sleepers, Relaxed);
    let result = spare.serve(work);
    assert_eq!((spare.helpers.load(Relaxed), spare.bytes.load(Relaxed)), (0, bytes), "all is given back");
    result
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn as_many_help_as_there_are_cores_and_memory_for() {
        for (sleepers, bytes, helpers) in [(0, 100, 0), (3, 100, 3), (3, 25, 2), (3, 9, 0)] {
            // No thread gets past its first part until all have one.
            let all_there = Barrier::new(helpers + 1);
            let mut own = Vec::new();
            let (squares, states) = with_sleepers(sleepers, bytes, || {
                in_parts(50, &mut own, HelperState { fresh: Vec::new, bytes: 10 }, |done, number| {
                    if done.is_empty() {
                        all_there.wait();
                    }
                    done.push(number);
                    number * number
                })
            });
            assert!(squares.into_iter().eq((0..50).map(|number| number * number)));
            assert_eq!((states.len(), own.len() + states.concat().len()), (helpers, 50));
        }
    }

    #[test]
    fn only_the_longest_part_counts_as_in_order() {
        let pause = Duration::from_millis(2);
        let ((), spent) = timed(|| {
            in_parts(4, &mut (), HelperState { fresh: || (), bytes: 0 }, |(), _| thread::sleep(pause));
            apart(|| thread::sleep(pause));
        });
        assert!(spent.in_order >= pause && spent.all >= spent.in_order + 4 * pause, "{spent:?}");
    }
}
