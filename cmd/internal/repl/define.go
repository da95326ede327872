package repl

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/internal/source"
)

// enter takes in typed statements: the definitions together, as in a file, and
// then the formulas and expressions one by one.
func (s *session) enter(ctx context.Context, list []*statement) error {
	definitions := slices.DeleteFunc(slices.Clone(list), func(st *statement) bool { return st.query() != nil })
	if err := s.define(ctx, definitions); err != nil {
		return err
	}
	for _, st := range list {
		if st.query() != nil {
			if err := s.show(ctx, []*statement{st}, plainly); err != nil {
				return err
			}
		}
	}
	return nil
}

// define adds typed definitions, and checks the specs among them.
func (s *session) define(ctx context.Context, list []*statement) error {
	if len(list) == 0 {
		return nil
	}
	if err := checkRepeats(list); err != nil {
		return err
	}
	var names []string
	for _, st := range list {
		names = append(names, st.names...)
	}
	next, err := s.sheet.unset(names...).with(list...).compiled()
	if err != nil {
		if s.breaksOthers(list, err) {
			return &refusal{"nothing was changed, since this would break another definition", err}
		}
		return err
	}
	before := s.sheet
	s.sheet = next
	s.warnOfHiding(list, before)
	if s.warnOfUnknown(before) {
		s.chooseSpecs(names)
		return nil
	}
	if !s.chooseSpecs(names) || s.data().Tube == nil {
		return nil
	}
	// What the spec needs, such as its inputs, may be yet to come.
	err = s.show(ctx, s.subjects, plainly)
	if e, ok := errors.AsType[*ast.Error](err); ok {
		s.warn("defined, but not checked: %s", e.Message)
		return nil
	}
	return err
}

// breaksOthers reports whether all the mistakes lie outside the typed statements.
func (s *session) breaksOthers(typed []*statement, err error) bool {
	mistakes, _ := errors.AsType[ast.Errors](err)
	o := typed[0].origin
	return len(mistakes) > 0 && !slices.ContainsFunc(mistakes, func(e *ast.Error) bool {
		return e.Pos.Line == 0 || e.File == o.Name && e.Pos.Line > o.line
	})
}

// chooseSpecs makes the specs among names the subjects, if there are any.
func (s *session) chooseSpecs(names []string) bool {
	var specs []*statement
	for _, name := range s.sheet.program.Specs() {
		if slices.Contains(names, name) {
			specs = append(specs, reference(name))
		}
	}
	if specs != nil {
		s.subjects = specs
	}
	return specs != nil
}

// warnOfHiding points out `x = 1` where `x == 1` or :set may have been meant.
func (s *session) warnOfHiding(list []*statement, before sheet) {
	for _, st := range list {
		if _, declared := st.tree.(*ast.Declare); declared {
			continue
		}
		for _, name := range st.names {
			if before.hasParam(name) && !s.sheet.hasParam(name) {
				s.warn("%s is no longer a param; :set changes a param's value", spell(name))
			}
			if slices.Contains(s.data().variables(), name) && before.find(name).isVariable() {
				s.warn("%s now hides the tube's variable of that name; :forget %[1]s brings that back, and == compares", spell(name))
			}
		}
	}
}

func (sh sheet) hasParam(name string) bool {
	if sh.program == nil {
		return false
	}
	_, ok := sh.program.Params()[name]
	return ok
}

// isVariable reports whether a name that st defines, or that nothing does, is
// read from the data.
func (st *statement) isVariable() bool {
	if st == nil {
		return true
	}
	_, declared := st.tree.(*ast.Declare)
	return declared
}

// unknown returns the names in sh that are neither defined nor in the tube.
func (s *session) unknown(sh sheet) []string {
	return slices.DeleteFunc(sh.program.States(), func(name string) bool {
		return sh.defines(name) || slices.Contains(s.data().variables(), name)
	})
}

// warnOfUnknown points out new misspellings, which would otherwise pass for
// state variables until they are used. It reports whether there are any.
func (s *session) warnOfUnknown(before sheet) (found bool) {
	if s.data().Tube == nil {
		return false
	}
	for _, name := range s.unknown(s.sheet) {
		if before.program != nil && slices.Contains(s.unknown(before), name) {
			continue
		}
		found = true
		s.warn("%q is neither defined nor a variable of the tube%s", name, suggest(name, s.names()))
	}
	return found
}

// names returns what is defined, and the tube's variables.
func (s *session) names() []string {
	names := s.data().variables()
	for _, st := range s.sheet.statements {
		names = append(names, st.names...)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func suggest(word string, known []string) string {
	if near := source.Suggest(word, known); near != "" {
		return fmt.Sprintf("; did you mean %q?", near)
	}
	return ""
}

func (s *session) forget(_ context.Context, arg argument) error {
	var names []string
	for _, word := range namePattern.FindAllString(arg.text, -1) {
		name := strings.Trim(word, "`")
		if names = append(names, name); !s.sheet.defines(name) {
			return fmt.Errorf("%q is not defined%s", name, suggest(name, s.names()))
		}
	}
	next, err := s.sheet.without(names...).compiled()
	if err != nil {
		return &refusal{"nothing was forgotten, since another definition needs it", err}
	}
	for _, name := range s.unknown(next) {
		if slices.Contains(names, name) && !s.sheet.find(name).isVariable() {
			return fmt.Errorf("nothing was forgotten, since another definition uses %s", spell(name))
		}
	}
	s.sheet = next
	s.dropLostSubjects(names)
	return nil
}

// dropLostSubjects stops working on specs that have gone.
func (s *session) dropLostSubjects(names []string) {
	s.subjects = slices.DeleteFunc(slices.Clone(s.subjects), func(st *statement) bool {
		name, ok := st.query().(*ast.Name)
		return ok && slices.Contains(names, name.Text) && !s.sheet.defines(name.Text)
	})
}

func (s *session) reset(context.Context, argument) error {
	empty, err := sheet{}.compiled()
	s.sheet, s.loaded, s.subjects, s.formula = empty, nil, nil, nil
	return err
}
