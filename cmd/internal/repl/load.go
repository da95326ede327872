package repl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pacstl/pacstl/internal/source"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/runtime"
	"github.com/pacstl/pacstl/specs"
)

// maxSpecFile is well past the largest spec, and keeps a data file given by
// mistake from being read whole.
const maxSpecFile = 64 << 20

// A specFile is a file of definitions. One that is not on disk has its text.
type specFile struct{ name, text string }

// read returns f's statements. A compiled file holds its source.
func (f specFile) read(ctx context.Context) ([]*statement, error) {
	if f.name == "-" || f.name == "/dev/stdin" {
		return nil, errStdin
	}
	data, err := await(ctx, func() ([]byte, error) {
		if f.text != "" {
			return []byte(f.text), nil
		}
		file, err := os.Open(f.name)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		return io.ReadAll(io.LimitReader(file, maxSpecFile))
	})
	if err != nil {
		return nil, err
	}
	content := string(data)
	p, notCompiled := runtime.Load(data)
	if notCompiled == nil {
		_, content = p.Source()
	}
	statements, err := parse(&origin{File: source.File{Name: f.name, Text: content}, loaded: true})
	if err != nil && notCompiled != nil && filepath.Ext(f.name) == ".stlc" {
		return nil, fmt.Errorf("%s: %w", f.name, notCompiled)
	}
	return statements, cmp.Or(err, checkRepeats(statements))
}

// loadSpecs reads files in place of what they gave before: all of them, or none.
func (s *session) loadSpecs(ctx context.Context, specs ...specFile) error {
	next := s.sheet
	for _, f := range specs {
		next = next.withoutFile(f.name)
	}
	var replaced []string
	for _, f := range specs {
		statements, err := f.read(ctx)
		if err != nil {
			return err
		}
		nameFormulas(statements, next)
		for _, st := range statements {
			for _, name := range st.names {
				if old := next.find(name); old != nil && !old.origin.loaded && old.text() != st.text() {
					replaced = append(replaced, name)
				}
			}
		}
		next = next.with(statements...)
	}
	next, err := next.compiled()
	if err != nil {
		return err
	}
	before, names := s.sheet, s.names()
	s.sheet = next
	s.dropLostSubjects(names)
	for _, f := range specs {
		if !slices.Contains(s.loaded, f) {
			s.loaded = append(s.loaded, f)
		}
		s.describeSpecs(f)
	}
	if replaced != nil {
		s.warn("the file's definitions replace those typed for %s", list(replaced))
	}
	s.warnOfUnknown(before)
	return nil
}

// namesIn returns the names whose definitions come from f.
func (sh sheet) namesIn(f specFile) (names []string) {
	for _, st := range sh.statements {
		if st.origin.loaded && st.origin.Name == f.name {
			names = append(names, st.names...)
		}
	}
	return names
}

func (s *session) describeSpecs(f specFile) {
	names, params := s.sheet.namesIn(f), s.sheet.program.Params()
	s.say("loaded %s: %s", f.name, text.Count(len(names), "definition"))
	if specs := slices.DeleteFunc(s.sheet.program.Specs(), func(name string) bool { return !slices.Contains(names, name) }); len(specs) > 0 {
		s.say("  specs: %s", list(specs))
	}
	var values []string
	for _, name := range names {
		if x, ok := params[name]; ok {
			value := spell(name) + " = " + exactly(x)
			if _, set := s.sheet.values[name]; set {
				value += " (from :set)"
			}
			values = append(values, value)
		}
	}
	if values != nil {
		s.say("  params: %s", strings.Join(values, ", "))
	}
}

func (s *session) load(ctx context.Context, arg argument) error {
	f := specFile{name: pathOf(arg.text)}
	for _, known := range s.loaded {
		if known.text == "" && filepath.Clean(known.name) == filepath.Clean(f.name) {
			f = known
		}
	}
	err := s.loadSpecs(ctx, f)
	if err == nil {
		s.chooseSpecs(s.sheet.namesIn(f))
	}
	return err
}

func (s *session) reload(ctx context.Context, _ argument) error {
	if len(s.loaded) == 0 && s.data().Tube == nil && s.inputs.Tube == nil {
		return errors.New("no file has been read yet")
	}
	return s.readAll(ctx, s.sources, s.loaded...)
}

func (s *session) example(ctx context.Context, _ argument) error {
	spec := specFile{name: "quadrotor.stl (built in)", text: specs.Quadrotor}
	tube := dataFile{path: "quadrotor.tube.bin (built in)", content: specs.QuadrotorTube}
	if err := s.readAll(ctx, sources{tube: tube, inputs: s.inputs}, spec); err != nil {
		return err
	}
	s.chooseSpecs(s.sheet.namesIn(spec))
	s.note("Try safe, then :explain, :plot or :solve ceiling. Or try pz, or G (pz <= 1.4).")
	return nil
}

// readAll reads data and specs: all of them, or none.
func (s *session) readAll(ctx context.Context, d sources, specs ...specFile) (err error) {
	if d, err = s.reread(ctx, d); err != nil {
		return err
	}
	s.sources, d = d, s.sources // the specs' names are checked against the new data
	if err := s.loadSpecs(ctx, specs...); err != nil {
		s.sources = d
		return err
	}
	s.describeData()
	s.checkSettings(ctx)
	return nil
}
