//! The mathematical symbols that are known by their LaTeX command, character and ASCII spelling.

/// How TeX spaces a symbol.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Class {
    Ordinary,
    Operator,
    Binary,
    Relation,
    Open,
    Close,
    Punctuation,
}

/// Each command is followed by its character. Of two commands for a character, the first is preferred.
const COMMANDS: [(Class, &str); 6] = [
    (
        Class::Ordinary,
        "alpha α beta β gamma γ delta δ varepsilon ε epsilon ϵ zeta ζ eta η theta θ vartheta ϑ iota ι \
         kappa κ lambda λ mu μ nu ν xi ξ pi π varpi ϖ rho ρ varrho ϱ sigma σ varsigma ς tau τ upsilon υ \
         varphi φ phi ϕ chi χ psi ψ omega ω Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ Pi Π Sigma Σ Upsilon Υ \
         Phi Φ Psi Ψ Omega Ω mho ℧ ell ℓ emptyset ∅ varnothing ∅ forall ∀ exists ∃ nexists ∄ neg ¬ lnot ¬ \
         top ⊤ bot ⊥ infty ∞ partial ∂ nabla ∇ Box □ square □ blacksquare ■ Diamond ◇ lozenge ◊ triangle △ \
         sharp ♯ flat ♭ natural ♮ prime ′ ldots … dots … cdots ⋯ vdots ⋮ aleph ℵ checkmark ✓ bigstar ★ \
         vert | Vert ‖ | ‖ backslash \\ # # % % & & _ _ $ $",
    ),
    (
        Class::Operator,
        "sum ∑ prod ∏ coprod ∐ bigcup ⋃ bigcap ⋂ bigvee ⋁ bigwedge ⋀ bigsqcup ⨆ bigoplus ⨁ bigotimes ⨂",
    ),
    (
        Class::Binary,
        "times × cdot ⋅ cdot · circ ∘ bullet ∙ bullet • star ⋆ ast ∗ pm ± div ÷ cup ∪ cap ∩ uplus ⊎ sqcup ⊔ \
         sqcap ⊓ vee ∨ lor ∨ wedge ∧ land ∧ oplus ⊕ ominus ⊖ otimes ⊗ odot ⊙ setminus ∖ diamond ⋄ \
         triangleleft ◁ triangleright ▷ lhd ⊲ rhd ⊳ blacktriangleright ▶ blacktriangleleft ◀ dagger † \
         bigcirc ◯ boxplus ⊞ boxtimes ⊠ ltimes ⋉ rtimes ⋊",
    ),
    (
        Class::Relation,
        "to → rightarrow → leftarrow ← gets ← leftrightarrow ↔ Rightarrow ⇒ Leftarrow ⇐ Leftrightarrow ⇔ \
         longrightarrow ⟶ longleftarrow ⟵ Longrightarrow ⟹ implies ⟹ Longleftarrow ⟸ \
         Longleftrightarrow ⟺ iff ⟺ mapsto ↦ longmapsto ⟼ rightsquigarrow ⇝ leadsto ⇝ leftarrowtail ↢ \
         rightarrowtail ↣ twoheadleftarrow ↞ twoheadrightarrow ↠ hookrightarrow ↪ hookleftarrow ↩ \
         rightharpoonup ⇀ multimap ⊸ Rrightarrow ⇛ nrightarrow ↛ uparrow ↑ downarrow ↓ Uparrow ⇑ \
         Downarrow ⇓ nearrow ↗ searrow ↘ vdash ⊢ dashv ⊣ models ⊨ vDash ⊨ Vdash ⊩ nvdash ⊬ leq ≤ le ≤ \
         geq ≥ ge ≥ neq ≠ ne ≠ nleq ≰ ll ≪ gg ≫ equiv ≡ sim ∼ nsim ≁ simeq ≃ approx ≈ cong ≅ doteq ≐ \
         triangleq ≜ lesssim ≲ gtrsim ≳ prec ≺ succ ≻ preceq ⪯ succeq ⪰ preccurlyeq ≼ sqsubseteq ⊑ \
         sqsupseteq ⊒ sqsubset ⊏ sqsupset ⊐ subseteq ⊆ supseteq ⊇ subset ⊂ supset ⊃ nsubseteq ⊈ in ∈ ni ∋ \
         notin ∉ mid ∣ nmid ∤ parallel ∥ perp ⟂ bowtie ⋈ propto ∝ trianglelefteq ⊴ asymp ≍",
    ),
    (Class::Open, "{ { lbrace { langle ⟨ lfloor ⌊ lceil ⌈ llbracket ⟦ lvert | lVert ‖ ulcorner ⌜"),
    (Class::Close, "} } rbrace } rangle ⟩ rfloor ⌋ rceil ⌉ rrbracket ⟧ rvert | rVert ‖ urcorner ⌝"),
];

/// What people mean by common runs of punctuation.
const ASCII: &str = r"-> \to --> \longrightarrow <- \leftarrow <-> \leftrightarrow => \Rightarrow
    ==> \Longrightarrow <== \Longleftarrow <=> \Leftrightarrow ~> \rightsquigarrow ~~> \mathrel{{\sim}{\rightsquigarrow}}
    |-> \mapsto ->> \twoheadrightarrow ->* \to^{*} -->* \longrightarrow^{*} ->! \to^{!}
    -->! \longrightarrow^{!} |- \vdash -| \dashv |= \models | \mid || \parallel <= \leq >= \geq != \neq
    == \equiv ~ \sim ~= \simeq ~~ \approx <~ \lesssim << \ll >> \gg \/ \vee /\ \wedge * \times
    |> \triangleright <| \triangleleft ... \ldots + + - - = = < < > > : :";

fn pairs(text: &'static str) -> impl Iterator<Item = (&'static str, &'static str)> {
    let mut words = text.split_whitespace();
    std::iter::from_fn(move || Some((words.next()?, words.next()?)))
}

fn known() -> impl Iterator<Item = (&'static str, char, Class)> {
    COMMANDS.into_iter().flat_map(|(class, list)| {
        pairs(list).filter_map(move |(command, text)| Some((command, text.chars().next()?, class)))
    })
}

/// The character and class of a command, which is given without its backslash.
pub fn of_command(command: &str) -> Option<(char, Class)> {
    known().find(|&(name, ..)| name == command).map(|(_, c, class)| (c, class))
}

/// The command, without its backslash, for a character outside ASCII.
pub fn command_for(c: char) -> Option<&'static str> {
    known().find(|&(_, found, _)| found == c && !c.is_ascii()).map(|(command, ..)| command)
}

/// LaTeX for a run of punctuation that has a usual reading.
pub fn of_ascii(word: &str) -> Option<&'static str> {
    pairs(ASCII).find(|&(ascii, _)| ascii == word).map(|(_, tex)| tex)
}

/// The class of a character that is written as itself.
pub fn class_of(c: char) -> Class {
    match c {
        '+' | '-' | '*' => Class::Binary,
        '=' | '<' | '>' | ':' => Class::Relation,
        '(' | '[' => Class::Open,
        ')' | ']' | '!' | '?' => Class::Close,
        ',' | ';' => Class::Punctuation,
        _ if c.is_ascii() => Class::Ordinary,
        _ => known().find(|&(_, found, _)| found == c).map_or(Class::Ordinary, |(.., class)| class),
    }
}

/// Whether `c` is a Greek letter that LaTeX has a command for.
pub fn is_greek(c: char) -> bool {
    ('\u{391}'..='\u{3f5}').contains(&c) && command_for(c).is_some()
}

/// LaTeX for a letter of one of Unicode's mathematical alphabets, such as `𝔹`.
pub fn in_alphabet(c: char) -> Option<String> {
    // Each font, with its capital A, how many letters LaTeX has of it, and those that Unicode keeps elsewhere.
    const ALPHABETS: [(&str, char, usize, &str, &str); 7] = [
        ("bf", '𝐀', 52, "", ""),
        ("it", '𝐴', 52, "ℎ", "h"),
        ("cal", '𝒜', 26, "ℬℰℱℋℐℒℳℛ", "BEFHILMR"),
        ("frak", '𝔄', 52, "ℭℌℑℜℨ", "CHIRZ"),
        ("bb", '𝔸', 26, "ℂℍℕℙℚℝℤ", "CHNPQRZ"),
        ("sf", '𝖠', 52, "", ""),
        ("tt", '𝙰', 52, "", ""),
    ];
    ALPHABETS.into_iter().find_map(|(font, first, count, elsewhere, plain)| {
        let in_order = (first..).zip(('A'..='Z').chain('a'..='z')).take(count);
        let (_, letter) = elsewhere.chars().zip(plain.chars()).chain(in_order).find(|&(own, _)| own == c)?;
        Some(format!(r"\math{font}{{{letter}}}"))
    })
}
