package ast

import (
	"slices"
	"strings"

	"github.com/pacstl/pacstl/internal/source/spelling"
)

// Format returns f in the canonical layout: canonical spellings and spacing, a
// statement to a line, and long statements broken at their loosest operators.
// It keeps the meaning, the parentheses, the comments and single blank lines.
// Formatting the result changes nothing. A tree that is not valid gives a
// comment that says why.
func Format(f *File) string {
	if err := f.Validate(); err != nil {
		return "# " + err.Error() + "\n"
	}
	p := printer{text: f.Text, pending: f.Comments}
	for i, s := range f.Statements {
		p.between(s.Extent().From.Offset)
		p.statement(s)
		if i+1 < len(f.Statements) && wouldMerge(s, f.Statements[i+1]) {
			p.write(";")
		}
	}
	p.between(len(f.Text) + 1)
	return p.lines()
}

// between prints what stands before the statement at offset.
func (p *printer) between(offset int) {
	for p.commentBefore(offset) {
		p.blankLine(p.pending[0].From.Offset)
		p.comment()
	}
	p.blankLine(offset)
	p.add(piece{kind: newline})
}

// blankLine keeps an empty line that stands right before offset.
func (p *printer) blankLine(offset int) {
	if offset < len(p.text) && strings.Count(p.spaceBefore(offset), "\n") > 1 {
		p.add(piece{kind: blank})
	}
}

func (p *printer) statement(s Statement) {
	switch s := s.(type) {
	case *Declare:
		p.write(declarationWords(s) + " ")
		p.names(s.Names)
	case *Params:
		p.params(s)
	case *Let:
		p.write("let ")
		p.name(s.Name)
		if len(s.Args) > 0 {
			p.write("(")
			p.names(s.Args)
			p.write(")")
		}
		p.value(s.Value)
	case *Spec:
		if s.Name == nil {
			p.expr(s.Value, false)
			return
		}
		p.write("spec ")
		p.name(s.Name)
		p.value(s.Value)
	case *Assign:
		p.name(s.Name)
		p.value(s.Value)
	case *Title:
		p.write("specification ")
		p.name(s.Name)
	}
}

func declarationWords(d *Declare) string {
	switch {
	case d.Words != "":
		return d.Words
	case d.Typed:
		return "float"
	case d.Input:
		return "input"
	}
	return "state"
}

func (p *printer) names(names []*Name) {
	defer p.group()()
	defer p.hang(true)()
	for i, n := range names {
		if i == 0 {
			p.name(n)
			continue
		}
		p.write(",")
		p.filled(n.From, func() { p.name(n) })
	}
}

func (p *printer) params(s *Params) {
	if s.Const {
		p.write("const ")
	} else {
		p.write("param ")
	}
	defer p.group()()
	defer p.hang(len(s.Bindings) > 1)()
	for i, binding := range s.Bindings {
		if i > 0 {
			p.write(",")
			p.gap(" ", binding.Name.From)
		}
		p.name(binding.Name)
		p.value(binding.Value)
	}
}

// value prints `= e`. A long chain starts on a line of its own; anything else
// breaks inside its brackets.
func (p *printer) value(e Expr) {
	p.write(" =")
	start := e.Extent().From
	if l := level(e); (l == spelling.Prefix || l >= spelling.Sign) && !p.commentBefore(start.Offset) {
		p.write(" ")
		p.expr(e, true)
		return
	}
	defer p.group()()
	defer p.hang(true)()
	p.gap(" ", start)
	p.expr(e, true)
}

// wouldMerge reports whether next could be read as more of s if only a line
// break stood between them.
func wouldMerge(s, next Statement) bool {
	var value Expr
	switch s := s.(type) {
	case *Params:
		value = s.Bindings[len(s.Bindings)-1].Value
	case *Let:
		value = s.Value
	case *Assign:
		value = s.Value
	case *Spec:
		value = s.Value
		if s.Name == nil && slices.Contains(spelling.Declarations, bareWord(value)) {
			return true
		}
	default:
		return false
	}
	if spelling.Short(bareWord(rightmost(value))) != "" {
		return true
	}
	formula, ok := next.(*Spec)
	if !ok || formula.Name != nil {
		return false
	}
	switch start := leftmost(formula.Value).(type) {
	case *Paren, *List:
		return true
	default:
		return level(start) == spelling.Sign || isShortInfix(start)
	}
}

// rightmost returns the innermost expression that e ends with, indices aside.
// It does not look into parentheses, written or about to be.
func rightmost(e Expr) Expr {
	for {
		switch x := e.(type) {
		case *Unary:
			if misleads(x.Op, x.Window, x.X) {
				return e
			}
			e = x.X
		case *Binary:
			if misleads(x.Op, x.Window, x.Y) {
				return e
			}
			e = x.Y
		case *Compare:
			e = x.Operands[len(x.Operands)-1]
		case *Index:
			e = x.X
		default:
			return e
		}
	}
}
