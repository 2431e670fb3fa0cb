//! The matcher for what the table cannot take: values beyond ASCII, and patterns too large for it.
//!
//! It is regex-automata's lazy DFA, which takes linear time and bounded memory. Spelt out in UTF-8, each `\w` of
//! `\w{1,255}` would cost it hundreds of states, so it runs on stand-ins instead: all the characters beyond ASCII that
//! the pattern cannot tell apart are replaced by one.

use foldhash::{HashMap, HashMapExt};
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::{pool::Pool, start};
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::{self, ClassUnicode, ClassUnicodeRange, Hir, Look, Repetition};

use super::syntax::{Expr, Regex};

/// Without quit bytes or a limit on clearing its cache, a lazy DFA has no way to fail.
const INFALLIBLE: &str = "the lazy DFA never gives up";

pub(super) struct Matcher {
    dfa: DFA,
    /// None until a thread's first use, so that the pool needs no copy of the DFA.
    caches: Pool<Option<Cache>>,
    stand_ins: StandIns,
    inverted: bool,
}

impl Matcher {
    pub(super) fn new(regex: &Regex) -> Matcher {
        let classes: Vec<ClassUnicode> = regex.classes.iter().map(|class| class.characters()).collect();
        let stand_ins = StandIns::new(&classes);
        let classes: Vec<Hir> = classes.iter().map(|class| stand_ins.translate(class)).collect();
        let nfa = thompson::Compiler::new()
            .configure(thompson::Config::new().which_captures(WhichCaptures::None).nfa_size_limit(None))
            .build_from_hir(&to_hir(&regex.expr, &classes))
            .expect("the pattern's size has been checked");
        let dfa = DFA::builder()
            .configure(DFA::config().match_kind(MatchKind::All).skip_cache_capacity_check(true))
            .build_from_nfa(nfa)
            .expect(INFALLIBLE);
        Matcher { dfa, caches: Pool::new(|| None), stand_ins, inverted: regex.inverted }
    }

    /// Whether the value meets the pattern, its modifier included.
    pub(super) fn allows(&self, value: &str) -> bool {
        self.matches(value) != self.inverted
    }

    fn matches(&self, value: &str) -> bool {
        let mut cache = self.caches.get();
        let cache = cache.get_or_insert_with(|| self.dfa.create_cache());
        let mut state = self.dfa.start_state(cache, &start::Config::new().anchored(Anchored::Yes)).expect(INFALLIBLE);
        for character in value.chars() {
            for byte in self.stand_ins.of(character).encode_utf8(&mut [0; 4]).bytes() {
                state = self.dfa.next_state(cache, state, byte).expect(INFALLIBLE);
            }
            if state.is_dead() {
                return false;
            }
        }
        self.dfa.next_eoi_state(cache, state).expect(INFALLIBLE).is_match()
    }
}

fn to_hir(expr: &Expr, classes: &[Hir]) -> Hir {
    let each = |parts: &[Expr]| parts.iter().map(|part| to_hir(part, classes)).collect();
    match expr {
        Expr::Class(index) => classes[*index].clone(),
        Expr::Start => Hir::look(Look::Start),
        Expr::End => Hir::look(Look::End),
        Expr::Sequence(parts) => Hir::concat(each(parts)),
        Expr::Either(branches) => Hir::alternation(each(branches)),
        Expr::Repeat { body, min, max } => {
            Hir::repetition(Repetition { min: *min, max: *max, greedy: true, sub: Box::new(to_hir(body, classes)) })
        }
    }
}

/// The code points beyond ASCII, cut into spans that lie wholly inside or outside each class.
struct StandIns {
    starts: Vec<u32>,
    /// For each span, the first character that is in exactly the same classes.
    characters: Vec<char>,
}

impl StandIns {
    fn new(classes: &[ClassUnicode]) -> StandIns {
        let edges = |range: &ClassUnicodeRange| [u32::from(range.start()), u32::from(range.end()) + 1];
        let edges = classes.iter().flat_map(ClassUnicode::iter).flat_map(edges).chain([0x80, 0xE000]);
        let firsts: Vec<char> = {
            let mut firsts: Vec<char> = edges.filter_map(char::from_u32).filter(|c| !c.is_ascii()).collect();
            firsts.sort_unstable();
            firsts.dedup();
            firsts
        };
        let mut stand_ins = StandIns { starts: firsts.iter().map(|&c| c.into()).collect(), characters: Vec::new() };

        // Each class moves its spans out of their groups into new ones.
        let mut groups = vec![0; firsts.len()];
        let mut group_count = 1;
        for class in classes {
            let mut moved = HashMap::new();
            for span in stand_ins.spans(class) {
                let fresh = group_count + moved.len();
                groups[span] = *moved.entry(groups[span]).or_insert(fresh);
            }
            group_count += moved.len();
        }
        let mut leaders = HashMap::new();
        stand_ins.characters = groups.iter().zip(firsts).map(|(group, c)| *leaders.entry(group).or_insert(c)).collect();
        stand_ins
    }

    fn spans(&self, class: &ClassUnicode) -> impl Iterator<Item = usize> {
        let from = |code: u32| self.starts.partition_point(|&start| start < code);
        class.iter().flat_map(move |range| from(range.start().into())..from(u32::from(range.end()) + 1))
    }

    fn translate(&self, class: &ClassUnicode) -> Hir {
        let ascii = class.iter().filter(|range| range.start().is_ascii());
        let ascii = ascii.map(|range| ClassUnicodeRange::new(range.start(), range.end().min('\x7F')));
        let wide = self.spans(class).map(|span| ClassUnicodeRange::new(self.characters[span], self.characters[span]));
        Hir::class(hir::Class::Unicode(ClassUnicode::new(ascii.chain(wide))))
    }

    fn of(&self, character: char) -> char {
        if character.is_ascii() {
            return character;
        }
        self.characters[self.starts.partition_point(|&start| start <= character.into()) - 1]
    }
}
