package ast

import "fmt"

// Info is what compile.Check finds out about a file: the type of each
// expression and the definition of each name.
//
// The body of a let with arguments has other types for other arguments, so its
// expressions are not in the file's Info but in that of each call.
type Info struct {
	Types map[Expr]Type
	Uses  map[Expr]*Definition // of each *Name, and each *Index that names a column
	Calls map[*Call]*Info      // of the body, for each call of a let

	// Definitions, in a file's Info, lists those that statements make, in their
	// order, and then the state variables that are used without being declared.
	Definitions []*Definition
}

// Type is the type of an expression. The zero Type is that of a mistake.
type Type struct {
	Kind       Kind
	Rows, Cols int // 1×1 for a number, n×1 for a vector, 0×0 for a formula

	// Flag says that the number can also stand as a formula: it is a signal, at
	// this step or another, or is written 0 or 1.
	Flag bool
}

// Kind is a type without its size.
type Kind uint8

// The kinds.
const (
	KindInvalid Kind = iota
	KindNumber
	KindVector
	KindMatrix
	KindFormula
)

// String returns t as messages name it, such as "a vector of 3".
func (t Type) String() string {
	switch t.Kind {
	case KindNumber:
		return "a number"
	case KindVector:
		return fmt.Sprintf("a vector of %d", t.Rows)
	case KindMatrix:
		return fmt.Sprintf("a %d×%d matrix", t.Rows, t.Cols)
	case KindFormula:
		return "a formula"
	}
	return "invalid"
}

// Definition is what a name stands for.
type Definition struct {
	Role Role
	Name string
	Pos  Pos     // where it is defined, or else first used
	Type Type    // zero for a function
	Args []*Name // of a let
	Body Expr    // of a let or a spec; the value of a const or a param

	// Implicit says that no statement gives the name: it is built in, or is a
	// state variable that is only used, or was made up for a bare formula.
	Implicit bool
}

// Role is the part that a name plays. An Assign defines a let or a spec.
type Role uint8

// The roles.
const (
	RoleState Role = iota
	RoleInput
	RoleParam
	RoleConst
	RoleLet
	RoleSpec
	RoleArgument
	RoleBuiltin
)
