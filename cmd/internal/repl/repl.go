// Package repl is pacstl's interactive session, and the same session run as a
// script.
//
// Lines come from terminal.go or script.go and are joined into entries by
// entry.go. An entry is a command (commands.go), definitions (sheet.go), or a
// formula or an expression to evaluate (query.go). Whatever fails or is
// interrupted leaves the session as it was.
package repl

import (
	"context"
	"errors"
	"io"
	"os"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/runtime"
)

// Config is what a session starts with. Empty fields are left for commands to set.
type Config struct {
	Spec     string   // a .stl or .stlc file
	Formulas string   // text that is loaded as if it were another
	Specs    []string // the specs that commands work on until something is typed
	Settings []string // each K=V
	At, End  string
	Options  runtime.Options // only Tight, Tolerance, Budget and Shift are read

	Tube, Observed, Samples, Inputs string
	Beta, Probability               float64

	// DataFlags say how to read tubes and inputs, unless a command gives flags of
	// its own. DataOptions interprets either.
	DataFlags   []string
	DataOptions func(flags []string) (files.Options, error)

	// ReadObserved reads an observation for a tube.
	ReadObserved func(path string, tube *reach.Tube, o files.Options) (*reach.Tube, error)

	// Progress, if not nil, starts a progress bar for runs. wipe takes it away.
	Progress func() (progress func(runs int, done float64), wipe func())

	In       io.Reader
	Out, Err io.Writer
}

// ErrFailed says that a line of a script failed. It has been reported.
var ErrFailed = errors.New("a line of the script failed")

// A session is everything that has been loaded, defined and set.
type session struct {
	config Config
	screen

	sources
	sheet             sheet
	loaded            []specFile
	options           runtime.Options // its Seconds is that of At alone
	beta, probability float64         // 0 if they are not set

	subjects []*statement // what :explain and the like work on; nil means every spec
	formula  *statement   // the last that was typed
	entry    entry
	quit     bool
}

// Run runs a session until its input ends: with a line editor if that is a
// terminal, and otherwise as a script. It handles Ctrl-C itself.
func Run(ctx context.Context, c Config) error {
	s := &session{config: c, options: c.Options, beta: c.Beta, probability: c.Probability, screen: screen{out: io.Discard, err: c.Err}}
	if err := s.start(ctx); err != nil {
		return err
	}
	s.out, s.style = c.Out, report.StyleFor(c.Out)
	if in, ok := c.In.(*os.File); ok && report.IsTerminal(in) && (report.IsTerminal(c.Out) || report.IsTerminal(c.Err)) {
		return s.converse(ctx, in)
	}
	return s.runScript(ctx, c.In)
}

// start does what the command line asks for.
func (s *session) start(ctx context.Context) (err error) {
	c := s.config
	var specs []specFile
	if c.Spec != "" {
		specs = append(specs, specFile{name: c.Spec})
	}
	if c.Formulas != "" {
		specs = append(specs, specFile{name: "-e", text: c.Formulas})
	}
	file := func(path string) dataFile { return dataFile{path: path, flags: c.DataFlags} }
	d := sources{file(c.Tube), file(c.Observed), file(c.Inputs), runsFile{dataFile: file(c.Samples)}, c.Tube == "" && c.Samples != ""}
	if c.Observed != "" || c.Samples != "" {
		d.tube.flags = nil // they describe the log
	}
	if s.sources, err = s.reread(ctx, d); err != nil {
		return err
	}
	if err := s.loadSpecs(ctx, specs...); err != nil {
		return err
	}
	s.subjects = nil
	for _, name := range c.Specs {
		if _, err := s.sheet.program.NewEvaluator(runtime.Options{Spec: name}); err != nil {
			return err
		}
		s.subjects = append(s.subjects, reference(name))
	}
	if _, err := s.trivial(); err != nil {
		return err
	}
	for _, setting := range c.Settings {
		err = errors.Join(err, s.set(ctx, argument{text: setting}))
	}
	return errors.Join(err, s.setEnd(ctx, argument{text: c.End}), s.setAt(ctx, argument{text: c.At}))
}
