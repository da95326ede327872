package ast

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/pacstl/pacstl/internal/source/spelling"
)

// Twice and more what the parser allows. A tree that holds itself passes one of these.
const (
	maxHeight = 50_000
	maxNodes  = 2_000_000
)

// Inspect calls visit on e and then, if it returns true, does the same for each
// expression directly inside e, in the order of the text. Time bounds are among
// them; the name of a called function is not.
func Inspect(e Expr, visit func(Expr) bool) {
	walk(e, 0, func(e Expr, depth int) bool { return visit != nil && !isNil(e) && depth < maxHeight && visit(e) })
}

func isNil(node any) bool {
	v := reflect.ValueOf(node)
	return node == nil || v.Kind() == reflect.Pointer && v.IsNil()
}

func walk(e Expr, depth int, visit func(e Expr, depth int) bool) {
	if !visit(e, depth) {
		return
	}
	each := func(children ...Expr) {
		for _, child := range children {
			walk(child, depth+1, visit)
		}
	}
	bounds := func(w *Window) {
		if w != nil {
			each(w.Lo, w.Hi)
		}
	}
	switch e := e.(type) {
	case *Paren:
		each(e.X)
	case *List:
		each(e.Items...)
	case *Index:
		each(e.X)
		each(e.Indices...)
	case *Call:
		each(e.Args...)
	case *Unary:
		bounds(e.Window)
		each(e.X)
	case *Binary:
		each(e.X)
		bounds(e.Window)
		each(e.Y)
	case *Compare:
		each(e.Operands...)
	}
}

// Validate returns an error if f, which a program may have built or changed, has
// a shape that no text gives: a part is missing, or an operator is out of place.
func (f *File) Validate() error {
	if f == nil {
		return errors.New("there is no tree")
	}
	for i, s := range f.Statements {
		if err := validate(partsOf(s)...); err != nil {
			return fmt.Errorf("statement %d of the tree is malformed: %w", i+1, err)
		}
	}
	return nil
}

// partsOf returns the names and expressions of s, with nil for what it lacks.
func partsOf(s Statement) (parts []Expr) {
	if isNil(s) {
		return []Expr{nil}
	}
	var names []*Name
	switch s := s.(type) {
	case *Declare:
		names = s.Names
	case *Params:
		for _, b := range s.Bindings {
			parts = append(parts, b.Name, b.Value)
		}
	case *Let:
		parts, names = []Expr{s.Name, s.Value}, s.Args
	case *Spec:
		if parts = []Expr{s.Value}; s.Name != nil {
			parts = append(parts, s.Name)
		}
	case *Assign:
		parts = []Expr{s.Name, s.Value}
	case *Title:
		parts = []Expr{s.Name}
	}
	for _, name := range names {
		parts = append(parts, name)
	}
	if parts == nil {
		return []Expr{nil}
	}
	return parts
}

func validate(list ...Expr) (err error) {
	nodes := 0
	for _, e := range list {
		walk(e, 0, func(e Expr, depth int) bool {
			switch nodes++; {
			case err != nil:
			case isNil(e):
				err = errors.New("a part is missing")
			case depth >= maxHeight || nodes > maxNodes:
				err = errors.New("it is too large, or holds itself")
			case !wellFormed(e):
				err = fmt.Errorf("a %T has the wrong operator or parts", e)
			}
			return err == nil
		})
	}
	return err
}

// wellFormed reports whether e itself is, whatever its children are.
func wellFormed(e Expr) bool {
	switch e := e.(type) {
	case *Number, *Bool, *Name, *Paren, *Index:
		return true
	case *List:
		return len(e.Items) > 0
	case *Call:
		return e.Func != nil
	case *Unary:
		return (e.Op.level() == spelling.Prefix || e.Op.level() == spelling.Sum) && e.Op.allows(e.Window)
	case *Binary:
		return e.Op.level() != 0 && e.Op.level() != spelling.Prefix && e.Op.level() != spelling.Compare && e.Op.allows(e.Window)
	case *Compare:
		return len(e.Ops) > 0 && len(e.Operands) == len(e.Ops)+1 &&
			!slices.ContainsFunc(e.Ops, func(op Op) bool { return op.level() != spelling.Compare })
	}
	return false
}

func (op Op) level() int { return spelling.Level(string(op)) }

func (op Op) allows(w *Window) bool { return w == nil || spelling.TakesWindow(string(op)) }
