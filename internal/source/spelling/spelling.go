// Package spelling lists the words and symbols of the language, for the parser
// that reads them and for the printer that must not write one by accident.
package spelling

import "strings"

// Operators maps every reserved spelling of an operator to the canonical one.
var Operators = map[string]string{
	"+": "+", "-": "-", "*": "*", "/": "/", "^": "^", "**": "^",
	"<": "<", "<=": "<=", "≤": "<=", ">": ">", ">=": ">=", "≥": ">=",
	"==": "==", "!=": "!=", "!==": "!=", "≠": "!=",

	"not": "not", "!": "not", "¬": "not",
	"and": "and", "&&": "and", "&": "and", "∧": "and",
	"or": "or", "||": "or", "|": "or", "∨": "or",
	"implies": "->", "->": "->", "=>": "->", "→": "->",
	"iff": "<->", "<->": "<->", "↔": "<->",
	"xor": "xor",

	"always": "G", "□": "G", "◻": "G",
	"eventually": "F", "◇": "F", "◊": "F",
	"historically": "H", "once": "O",
	"next": "next", "prev": "prev", "s_next": "s_next", "s_prev": "s_prev",
	"until": "until", "since": "since", "unless": "unless",
}

// short holds the words that are operators in some places and names in others.
var short = map[string]string{
	"G": "G", "F": "F", "H": "H", "O": "O", "X": "next", "Y": "prev",
	"U": "until", "S": "since", "W": "unless",
	"sX": "s_next", "sY": "s_prev", // RTAMT
	"alw": "G", "ev": "F", "hist": "H", // Breach
}

// Short returns the operator that word stands for where it is not a name, or
// "". Breach joins an operator to its window with an underscore: alw_[0, 1].
func Short(word string) string {
	stem, joined := strings.CutSuffix(word, "_")
	op := short[stem]
	if op == "" && joined {
		op = Operators[stem]
	}
	if joined && !TakesWindow(op) {
		return ""
	}
	return op
}

// TakesWindow reports whether the canonical operator op can have time bounds.
func TakesWindow(op string) bool {
	return op == "G" || op == "F" || op == "H" || op == "O" || Level(op) == Until
}

// WholeComparison ends the text, in a program's outline, of a prev or next that
// looks like a function of its brackets and applies to more: prev(x) - x > 0.
const WholeComparison = ", of the whole comparison"

// Declarations holds the words that open a statement, and are names elsewhere.
var Declarations = []string{
	"state", "input", "param", "let", "spec", "const",
	"signal", "specification", "output", "float", "int", "long",
}

// The levels of precedence, loosest first.
const (
	Iff = iota + 1
	Implies
	Or
	And
	Until
	Prefix
	Compare
	Sum
	Product
	Sign
	Power
	Operand
)

// Level returns how tightly the canonical operator op binds, or 0 if it is not
// an operator. Plus and minus count as infix.
func Level(op string) int {
	switch op {
	case "<->", "xor":
		return Iff
	case "->":
		return Implies
	case "or":
		return Or
	case "and":
		return And
	case "until", "since", "unless":
		return Until
	case "not", "G", "F", "H", "O", "next", "prev", "s_next", "s_prev":
		return Prefix
	case "<", "<=", ">", ">=", "==", "!=":
		return Compare
	case "+", "-":
		return Sum
	case "*", "/":
		return Product
	case "^":
		return Power
	}
	return 0
}
