package repl

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/internal/atomicfile"
)

func (s *session) save(_ context.Context, arg argument) error {
	path := pathOf(arg.text)
	if err := s.checkTarget(path); err != nil {
		return err
	}
	sh := s.withSomeSpec()
	if len(sh.statements) == 0 {
		return errors.New("there is nothing to save: define something, or type a formula")
	}
	d, err := sh.document()
	if err != nil {
		return err
	}
	content := ast.Format(d.File)
	program, err := compile.Source(path, content)
	if err != nil {
		return &refusal{"nothing was saved, since the file would not compile", err}
	}
	err = atomicfile.Write(path, func(w io.Writer) error {
		_, err := io.WriteString(w, content)
		return err
	})
	if err != nil {
		return err
	}
	if len(program.Specs()) == 0 {
		s.say("saved %s: a library for :load, since it has no spec", path)
		return nil
	}
	s.say("saved %s: %s", path, list(program.Specs()))
	if s.data().Tube != nil && s.data().content == "" {
		s.say("  %s", s.checkCommand(path))
	}
	return nil
}

// checkTarget keeps a slip of Tab from putting text in the place of data.
func (s *session) checkTarget(path string) error {
	info, err := os.Stat(path)
	switch ext := strings.ToLower(filepath.Ext(path)); {
	case ext == ".stlc":
		return errors.New(":save writes a spec's text: name a .stl file, which pacstl compile can compile")
	case err == nil && info.Mode().IsRegular() && info.Size() > 0 && ext != ".stl" && !slices.Contains(s.loaded, specFile{name: path}):
		return fmt.Errorf("%s exists and is not a .stl file, so it was left alone", path)
	}
	return nil
}

// withSomeSpec returns the definitions, and if no spec is among them, the last
// formula as one.
func (s *session) withSomeSpec() sheet {
	if len(s.sheet.program.Specs()) > 0 || s.formula == nil {
		return s.sheet
	}
	spec := *s.formula
	nameFormulas([]*statement{&spec}, s.sheet)
	if sh, err := s.sheet.with(&spec).compiled(); err == nil {
		return sh
	}
	return s.sheet // what it used has been redefined since
}

func needsQuotes(r rune) bool { return !inName(r) && !strings.ContainsRune("/,=:+-", r) }

// checkCommand returns the command line that gives the session's results, since
// a spec file holds neither the data nor the settings.
func (s *session) checkCommand(path string) string {
	words := []string{"pacstl", "check", path}
	switch {
	case s.onRuns:
		words = slices.Concat(words, []string{"--samples", s.samples.path}, s.samples.flags)
	case s.observed.Tube != nil:
		words = slices.Concat(words, []string{"--tube", s.tube.path, "--observed", s.observed.path}, s.observed.flags)
	default:
		words = slices.Concat(words, []string{"--tube", s.tube.path}, s.tube.flags)
	}
	if s.inputs.Tube != nil {
		words = append(words, "--inputs", s.inputs.path)
	}
	return shellLine(append(words, s.flags()...)...)
}

func shellLine(words ...string) string {
	for i, word := range words {
		if word == "" || strings.ContainsFunc(word, needsQuotes) {
			words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(words, " ")
}
