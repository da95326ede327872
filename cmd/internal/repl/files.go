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

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/source"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/specs"
)

// maxSpecFile is well past the largest spec, and keeps a data file given by
// mistake from being read whole.
const maxSpecFile = 64 << 20

// A specFile is a file of definitions. One that is not on disk has its text.
type specFile struct{ name, text string }

// A dataFile is a tube or a table of inputs. One that is built in has its content.
type dataFile struct {
	*reach.Tube
	path, content string
	flags         []string
	dt            float64
}

func (f dataFile) data() *tube.Data { return tube.Open((*tube.Sealed)(f.Tube)) }

func (f dataFile) variables() (names []string) {
	if f.Tube == nil {
		return nil
	}
	if names = f.data().Names; names != nil {
		return slices.Clone(names)
	}
	for i := range f.Dim() {
		names = append(names, fmt.Sprint("x", i))
	}
	return names
}

// pathOf reads a command's argument as a path. It may have spaces, with or
// without quotes, and ~ for the home folder.
func pathOf(word string) string {
	if n := len(word) - 1; n > 0 && word[0] == word[n] && (word[0] == '"' || word[0] == '\'') {
		word = word[1:n]
	}
	if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(word, "~/") {
		return home + word[1:]
	}
	return word
}

// await returns what read does, unless ctx ends first. A slow read is then left
// to finish unheeded, so it must not touch the session.
func await[T any](ctx context.Context, read func() (T, error)) (none T, err error) {
	var value T
	done := make(chan error, 1)
	go func() {
		var err error
		value, err = read()
		done <- err
	}()
	select {
	case err := <-done:
		return value, err
	case <-ctx.Done():
		return none, ctx.Err()
	}
}

var errStdin = errors.New("standard input is taken by the session itself: name a file")

// readData returns f with its tube read afresh, if it has a path.
func (s *session) readData(ctx context.Context, f dataFile, inputs bool) (dataFile, error) {
	switch f.path {
	case "":
		return f, nil
	case "-", "/dev/stdin":
		return f, errStdin
	}
	o, err := s.config.DataOptions(f.flags)
	if err != nil {
		return f, err
	}
	if inputs && slices.Equal(f.flags, s.config.DataFlags) {
		o = files.Options{Dt: o.Dt, TimeUnit: o.TimeUnit, Decimal: o.Decimal} // the rest describe the tube's file
	}
	var notices []string
	o.Notice = func(message string) { notices = append(notices, message) }
	path, content := f.path, f.content
	f.dt = o.Dt
	f.Tube, err = await(ctx, func() (*reach.Tube, error) {
		if content != "" {
			return files.DecodeTube(path, []byte(content), o)
		}
		return files.ReadTube(path, o)
	})
	if err != nil {
		return f, err
	}
	for _, notice := range notices {
		s.warn("%s", notice)
	}
	return f, nil
}

// dataFileOf reads FILE [FLAGS].
func (s *session) dataFileOf(arg argument) dataFile {
	path, flags, ok := strings.Cut(arg.text, " --")
	if !ok {
		return dataFile{path: pathOf(path), flags: s.config.DataFlags}
	}
	return dataFile{path: pathOf(strings.TrimSpace(path)), flags: strings.Fields("--" + flags)}
}

func (s *session) useTube(ctx context.Context, arg argument) error {
	f, err := s.readData(ctx, s.dataFileOf(arg), false)
	if err == nil {
		s.tube = f
		s.announceTube(ctx)
	}
	return err
}

func (s *session) announceTube(ctx context.Context) {
	s.describe("tube", s.tube)
	if s.at != nil && s.checkTime(ctx, *s.at) != nil && ctx.Err() == nil {
		s.warn("this tube has no step at %s, so formulas are now evaluated at its first", s.when())
		s.at = nil
	}
}

func (s *session) useInputs(ctx context.Context, arg argument) error {
	if arg.text == "none" {
		s.inputs = dataFile{}
		return nil
	}
	f, err := s.readData(ctx, s.dataFileOf(arg), true)
	if err == nil {
		s.inputs = f
		s.describe("inputs", f)
	}
	return err
}

// describe sums up f, if it has been read.
func (s *session) describe(role string, f dataFile) {
	if f.Tube == nil {
		return
	}
	d := f.data()
	about := fmt.Sprintf("%s from t = %s to %s", count(len(d.Times), "step"), report.Time(d.Times[0]), report.Time(d.Times[len(d.Times)-1]))
	if d.Continuous {
		about += ", continuous until " + report.Time(d.End)
	}
	if d.Deterministic {
		about += ", deterministic"
	} else if g := d.Guarantee; g != nil {
		about += fmt.Sprintf(", ε = %s, β = %v", report.Risk(g.Epsilon), g.Beta)
	}
	s.say("%s %s: %s", role, f.path, about)
	s.say("  variables: %s", list(f.variables()))
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

// list joins names as they are typed, and leaves out those past a few lines.
func list(names []string) string {
	const most = 40
	var spelt []string
	for _, name := range names[:min(len(names), most)] {
		spelt = append(spelt, spell(name))
	}
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(spelt, ", "), len(names)-most)
	}
	return strings.Join(spelt, ", ")
}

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
	if code.IsProgram(data) {
		p, err := code.Decode(data)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", f.name, err)
		}
		data = []byte(p.Source.Text)
	}
	statements, err := parse(&origin{File: source.File{Name: f.name, Text: string(data)}, loaded: true})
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
	s.say("loaded %s: %s", f.name, count(len(names), "definition"))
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
	if len(s.loaded) == 0 && s.tube.Tube == nil && s.inputs.Tube == nil {
		return errors.New("no file has been read yet")
	}
	return s.readAll(ctx, s.tube, s.inputs, s.loaded...)
}

func (s *session) example(ctx context.Context, _ argument) error {
	spec := specFile{name: "quadrotor.stl (built in)", text: specs.Quadrotor}
	if err := s.readAll(ctx, dataFile{path: "quadrotor.tube.bin (built in)", content: specs.QuadrotorTube}, dataFile{}, spec); err != nil {
		return err
	}
	s.chooseSpecs(s.sheet.namesIn(spec))
	s.note("Try safe, then :explain, :plot or :solve ceiling. Or try pz, or G (pz <= 1.4).")
	return nil
}

// readAll reads a tube, inputs and specs: all of them, or none.
func (s *session) readAll(ctx context.Context, tube, inputs dataFile, specs ...specFile) (err error) {
	if tube, err = s.readData(ctx, tube, false); err != nil {
		return err
	}
	if inputs, err = s.readData(ctx, inputs, true); err != nil {
		return err
	}
	s.tube, tube = tube, s.tube // the specs' names are checked against the new tube
	if err := s.loadSpecs(ctx, specs...); err != nil {
		s.tube = tube
		return err
	}
	s.inputs = inputs
	s.announceTube(ctx)
	s.describe("inputs", inputs)
	return nil
}
