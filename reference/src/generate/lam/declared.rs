//! Declared types, and the other types of programs that have data.

use super::super::entropy::Entropy;
use super::super::types::Type;

/// The number of the prelude's `option` among a program's declared types.
pub(super) const OPTION: usize = 0;

/// A `data` declaration. Its first constructor does not recurse.
#[derive(Clone)]
struct Declared {
    name: String,
    has_parameter: bool,
    constructors: Vec<(String, Vec<Field>)>,
}

#[derive(Clone, PartialEq)]
enum Field {
    Fixed(Type),
    Parameter,
    Itself,
}

/// A program's declared types, each of which refers only to itself and to earlier ones.
pub(super) struct Declarations(Vec<Declared>);

impl Declarations {
    pub fn prelude() -> Self {
        let constructors = vec![("None".into(), vec![]), ("Some".into(), vec![Field::Parameter])];
        Declarations(vec![Declared { name: "option".into(), has_parameter: true, constructors }])
    }

    /// Adds an enumeration, a record, a tree or a mixture, and gives its declaration.
    pub fn declare(&mut self, entropy: &mut Entropy<'_>) -> String {
        let (count, most_fields) =
            entropy.pick(&[(2, 3), (3, 2), (1, 20), (2, 20), (4, 3), (5, 0), (7, 2), (12, 1)]);
        let (number, has_parameter) = (self.0.len(), entropy.one_in(3));
        let mut constructors = Vec::new();
        for (index, letter) in ('A'..).take(count).enumerate() {
            let is_wide = most_fields > 3;
            let fields = (0..entropy.between(usize::from(is_wide), most_fields)).map(|_| {
                match entropy.below(if is_wide { 30 } else { 6 }) {
                    0 | 1 if index > 0 => Field::Itself,
                    2 if has_parameter => Field::Parameter,
                    3 | 4 => Field::Fixed(self.any_type(entropy, 1)),
                    _ => Field::Fixed(Type::Int),
                }
            });
            constructors.push((format!("{letter}{number}"), fields.collect::<Vec<_>>()));
        }
        let name = format!("t{number}");
        let head = if has_parameter { format!("{name} a") } else { name.clone() };
        let spell = |(name, fields): &(String, Vec<Field>)| {
            fields.iter().fold(name.clone(), |text, field| match field {
                Field::Fixed(ty) => format!("{text} {}", self.spell(ty)),
                Field::Parameter => format!("{text} a"),
                Field::Itself => format!("{text} ({head})"),
            })
        };
        let alternatives: Vec<_> = constructors.iter().map(spell).collect();
        self.0.push(Declared { name, has_parameter, constructors });
        format!("data {head} = {}", alternatives.join(" | "))
    }

    /// Any type, often a plain one.
    pub fn any_type(&self, entropy: &mut Entropy<'_>, depth: usize) -> Type {
        match entropy.below(12) {
            0..=3 => Type::Int,
            4 | 5 => Type::String,
            _ if depth == 0 => entropy.pick(&[Type::Int, Type::Bool]),
            6 => Type::any(entropy),
            7 => self.any_type(entropy, depth - 1).list(),
            8 => self.tuple(entropy, depth - 1),
            _ => self.data(entropy, depth - 1),
        }
    }

    pub fn tuple(&self, entropy: &mut Entropy<'_>, depth: usize) -> Type {
        let length = entropy.pick(&[2, 2, 2, 3, 3, 3, 0, 4, 6]);
        let parts: Vec<_> = (0..length).map(|_| self.any_type(entropy, depth)).collect();
        if let [first, second] = &parts[..] { first.and(second) } else { Type::Tuple(parts.into()) }
    }

    pub fn data(&self, entropy: &mut Entropy<'_>, depth: usize) -> Type {
        let number = entropy.below(self.0.len());
        let argument =
            if self.0[number].has_parameter { self.any_type(entropy, depth) } else { Type::Int };
        Type::Data(number, argument.into())
    }

    /// The constructors of `Type::Data(number, argument)`, each with the types of its fields.
    pub fn constructors(&self, number: usize, argument: &Type) -> Vec<(String, Vec<Type>)> {
        let type_of = |field: &Field| match field {
            Field::Fixed(ty) => ty.clone(),
            Field::Parameter => argument.clone(),
            Field::Itself => Type::Data(number, argument.clone().into()),
        };
        let constructors = self.0[number].constructors.iter();
        constructors
            .map(|(name, fields)| (name.clone(), fields.iter().map(type_of).collect()))
            .collect()
    }

    /// `ty` as a field.
    fn spell(&self, ty: &Type) -> String {
        match ty {
            Type::Int => "int".into(),
            Type::Bool => "bool".into(),
            Type::String => "string".into(),
            Type::List(item) => format!("(list {})", self.spell(item)),
            Type::Pair(a, b) => format!("({} * {})", self.spell(a), self.spell(b)),
            Type::Function(a, b) => format!("({} -> {})", self.spell(a), self.spell(b)),
            Type::Tuple(parts) if parts.is_empty() => "unit".into(),
            Type::Tuple(parts) => {
                let parts: Vec<_> = parts.iter().map(|part| self.spell(part)).collect();
                format!("({})", parts.join(" * "))
            }
            Type::Data(number, argument) => match &self.0[*number] {
                Declared { name, has_parameter: true, .. } => {
                    format!("({name} {})", self.spell(argument))
                }
                Declared { name, has_parameter: false, .. } => name.clone(),
            },
        }
    }
}
