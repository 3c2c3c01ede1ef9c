//! The signatures of rules, functions, procedures, filters and sequences.

use super::codec::{record, variants};
use super::{Annotations, ClassId, ExternalId, Type, id};

id!(RuleId(u32) => Actions.rules: Rule, rule_ids);
id!(RoutineId(u32) => Actions.routines: Routine, routine_ids);
id!(MatchTypeId(u32) => Actions.match_types: MatchType, match_type_ids);
id!(SequenceId(u32) => Actions.sequences: SequenceDefinition, sequence_ids);
id!(ExecId(u32) => Actions.execs: Exec, exec_ids);
id! {
    /// A global variable. The declared ones come first; sequences add more as they run.
    GlobalId(u32) => Actions.globals: Variable, global_ids
}

record! {
    #[derive(Default)]
    pub struct Actions {
        /// The rule file's name without its ending.
        pub name: String,
        pub rules: Vec<Rule>,
        pub routines: Vec<Routine>,
        pub match_types: Vec<MatchType>,
        pub sequences: Vec<SequenceDefinition>,
        pub execs: Vec<Exec>,
        pub globals: Vec<Variable>,
        /// Those of `for run[…];`.
        pub annotations: Annotations,
    }
}

record! {
    /// A parameter, member or variable.
    pub struct Variable {
        pub name: String,
        pub ty: Type,
    }
}

record! {
    /// A rule or test.
    pub struct Rule {
        pub name: String,
        pub is_test: bool,
        /// With the types that a caller may pass: for `n:Sub<Base>` that is `Base`.
        pub parameters: Vec<Variable>,
        pub results: Vec<Type>,
        pub match_type: MatchTypeId,
        pub annotations: Annotations,
        /// `file:line`.
        pub place: String,
    }
}

variants! {
    #[derive(Debug, Clone, Copy, PartialEq, Eq)]
    pub enum RoutineKind {
        Function,
        Procedure,
        /// A filter function. The array of matches is passed before the parameters, and changed in place.
        Filter(of: MatchTypeId),
    }
}

record! {
    /// A function, procedure, method or filter function.
    pub struct Routine {
        /// A method's name has no package.
        pub name: String,
        pub kind: RoutineKind,
        /// The class of a method. Its receiver is passed before the parameters.
        pub owner: Option<ClassId>,
        pub parameters: Vec<Variable>,
        /// Exactly one for a function.
        pub results: Vec<Type>,
        pub is_external: bool,
    }
}

impl Routine {
    /// The class and the own name of a method of an external class. It is called `Class.name`, has no `owner`, and
    /// takes its receiver as a parameter.
    pub fn external_method(&self) -> Option<(ExternalId, &str)> {
        let (_, name) = self.name.split_once('.')?;
        if let Type::External(class) = self.parameters.first()?.ty { Some((class, name)) } else { None }
    }

    /// The parameters that a call lists in its brackets.
    pub fn written_parameters(&self) -> &[Variable] {
        &self.parameters[usize::from(self.external_method().is_some())..]
    }
}

variants! {
    #[derive(Debug, Clone, Copy, PartialEq, Eq)]
    pub enum MatchTypeKind {
        Rule(rule: RuleId),
        Iterated,
        Class,
    }
}

record! {
    /// The matches of a rule, of one of its iterated patterns, or of a match class.
    pub struct MatchType {
        /// What stands between the brackets of `match<…>`: `r`, `r.it` or `class c`.
        pub name: String,
        pub kind: MatchTypeKind,
        /// The named nodes, edges, parameters and `def` variables. A match class's members are found by name in the
        /// types that implement it.
        pub members: Vec<Variable>,
        pub implements: Vec<MatchTypeId>,
        /// The generated filters declared for it, joined_text without blanks: `auto`, `orderAscendingBy<a,b>`.
        pub filters: Vec<String>,
    }
}

impl MatchType {
    pub fn member(&self, name: &str) -> Option<usize> {
        self.members.iter().position(|member| member.name == name)
    }
}

record! {
    /// The text of a sequence inside a rule file.
    pub struct SequenceText {
        pub text: String,
        /// The package that its names are resolved in.
        pub package: Option<String>,
        pub file: String,
        /// The line on which the text starts.
        pub line: u32,
    }
}

record! {
    pub struct SequenceDefinition {
        pub name: String,
        pub parameters: Vec<Variable>,
        pub results: Vec<Variable>,
        /// Missing for an external sequence.
        pub body: Option<SequenceText>,
    }
}

record! {
    /// An `exec(…)` in a rule or procedure.
    pub struct Exec {
        pub body: SequenceText,
        /// The outer variables that it reads or yields to. Their values are passed in this order, and read back after.
        pub variables: Vec<Variable>,
    }
}

impl Actions {
    pub fn rule_named(&self, name: &str) -> Option<RuleId> {
        self.rule_ids().find(|&id| self[id].name == name)
    }

    pub fn sequence_named(&self, name: &str) -> Option<SequenceId> {
        self.sequence_ids().find(|&id| self[id].name == name)
    }

    /// `name` is what stands between the brackets of `match<…>`.
    pub fn match_type_named(&self, name: &str) -> Option<MatchTypeId> {
        self.match_type_ids().find(|&id| self[id].name == name)
    }

    /// The routine called `name` that is of this kind and is not a method.
    pub fn routine_named(&self, name: &str, kind: RoutineKind) -> Option<RoutineId> {
        self.routine_ids().find(|&id| self[id].name == name && self[id].kind == kind && self[id].owner.is_none())
    }
}
