//! The kinds of term that cases lean towards. No one set of weights suits all faults, so each case draws one of a few.

use super::templates::Outlook;
use fastrand::Rng;

/// What one case multiplies the weights of typing rules by.
pub struct Style {
    /// For a rule that looks something up, as one for variables does.
    pub lookup: f32,
    /// The power to which the weight of a leaf is raised. The higher, the more of the size is used.
    pub leaf_power: i32,
    /// For a rule that builds the type which is asked for.
    pub fitting_introduction: f32,
    /// For one that builds a type where any would do, and whose parts are then never run.
    pub idle_introduction: f32,
    /// For one that stands for a leaf, to the power of its premises.
    pub small_introduction: f32,
    /// The weight of the templates, as a multiple of that of all the rules.
    pub templates: f32,
    /// The power to which the premises' shares of the size are raised. The higher, the more uneven they are.
    pub unevenness: i32,
    /// Whether the term is a row of definitions, each of a small term whose operands are earlier ones.
    pub is_chain: bool,
}

/// Functions that are called where they stand, and that use their variables.
pub const REDEXES: Style = Style {
    lookup: 10.0,
    leaf_power: 3,
    fitting_introduction: 10.0,
    idle_introduction: 0.4,
    small_introduction: 1.0,
    templates: 0.1,
    unevenness: 1,
    is_chain: false,
};

/// Variables and constants under several eliminations.
const SPINES: Style = Style {
    lookup: 3.0,
    leaf_power: 1,
    fitting_introduction: 0.5,
    idle_introduction: 0.2,
    small_introduction: 0.1,
    templates: 0.0,
    unevenness: 3,
    is_chain: false,
};

/// The shapes that the claim looks for.
const TEMPLATES: Style = Style {
    lookup: 4.0,
    leaf_power: 2,
    fitting_introduction: 2.0,
    idle_introduction: 0.4,
    small_introduction: 0.3,
    templates: 1.0,
    unevenness: 2,
    is_chain: false,
};

/// Variables that are used several times, under different eliminations. Faults with state need that.
const CHAINS: Style = Style {
    lookup: 3.0,
    leaf_power: 4,
    fitting_introduction: 2.0,
    idle_introduction: 1.0,
    small_introduction: 0.2,
    templates: 0.0,
    unevenness: 2,
    is_chain: true,
};

/// All rules alike, so that nothing is too rare.
pub const EVEN: Style = Style {
    lookup: 3.0,
    leaf_power: 1,
    fitting_introduction: 1.0,
    idle_introduction: 1.0,
    small_introduction: 0.1,
    templates: 0.0,
    unevenness: 2,
    is_chain: false,
};

/// Where there is state, the chance that a case is a chain for that reason alone.
const WITH_STATE: f32 = 0.6;

impl Style {
    /// That of a case which is not wide. Chains are likelier where there are rules like `let`, and most where there is state.
    pub fn draw(outlook: &Outlook, rng: &mut Rng) -> &'static Style {
        if outlook.has_state && rng.f32() < WITH_STATE {
            return &CHAINS;
        }
        let styles =
            [&REDEXES, &REDEXES, &REDEXES, &REDEXES, &SPINES, &TEMPLATES, &CHAINS, &CHAINS, &CHAINS, &SPINES];
        styles[rng.usize(..if outlook.has_sequels { styles.len() } else { 7 })]
    }
}
