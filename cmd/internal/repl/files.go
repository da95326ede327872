package repl

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
)

// sources are a session's data.
type sources struct {
	tube, observed, inputs dataFile
	samples                runsFile
	onRuns                 bool // formulas are judged on the samples, and not on the tube
}

// reread returns d with every file read afresh.
func (s *session) reread(ctx context.Context, d sources) (_ sources, err error) {
	if d.tube, err = s.readTube(ctx, d.tube); err != nil {
		return d, err
	}
	if d.observed, err = s.readObserved(ctx, d.observed, d.tube); err != nil {
		return d, err
	}
	if d.samples, err = s.openRuns(ctx, d.samples.dataFile); err != nil {
		return d, err
	}
	d.inputs, err = s.readInputs(ctx, d.inputs)
	return d, err
}

// A dataFile is a tube or a table of inputs. One that is built in has its content.
type dataFile struct {
	*reach.Tube
	path, content string
	flags         []string
	dt            float64
}

func (f dataFile) variables() (names []string) {
	if f.Tube == nil {
		return nil
	}
	if names = f.Names(); names != nil {
		return names[:f.Dim()-f.Derived()]
	}
	for i := range f.Dim() - f.Derived() {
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

// dataOptions returns the options that read f, and a function that prints the
// warnings that they have met with.
func (s *session) dataOptions(f *dataFile) (o files.Options, tell func(), err error) {
	if f.path == "-" || f.path == "/dev/stdin" {
		return o, nil, errStdin
	}
	o, err = s.config.DataOptions(f.flags)
	var (
		lock    sync.Mutex // a read may outlive the entry that started it
		notices []string
	)
	f.dt, o.Notice = o.Dt, nil
	o.Warn = func(err error) {
		lock.Lock()
		defer lock.Unlock()
		if notice := report.Message(err); !slices.Contains(notices, notice) {
			notices = append(notices, notice)
		}
	}
	return o, func() {
		lock.Lock()
		defer lock.Unlock()
		s.warnOnce(notices...)
	}, err
}

// A reader is files.ReadTube, or its like for a file with another role.
type reader func(path string, o files.Options) (*reach.Tube, error)

// readData returns f with its tube read afresh, if it has a path.
func (s *session) readData(ctx context.Context, f dataFile, read reader) (dataFile, error) {
	if f.path == "" {
		return f, nil
	}
	o, tell, err := s.dataOptions(&f)
	if err != nil {
		return f, err
	}
	path, content := f.path, f.content
	f.Tube, err = await(ctx, func() (*reach.Tube, error) {
		if content != "" {
			return files.DecodeTube(path, []byte(content), o)
		}
		return read(path, o)
	})
	if err == nil {
		tell()
	}
	return f, err
}

// readTube only warns of the flags for runs, since a later :samples may want them.
func (s *session) readTube(ctx context.Context, f dataFile) (dataFile, error) {
	f, err := s.readData(ctx, f, files.ReadTube)
	if err != nil || f.Tube == nil {
		return f, err
	}
	if o, _ := s.config.DataOptions(f.flags); o.FirstSteps > 0 || o.AfterEnd != "" || o.RelativeTimes {
		s.warnOnce("--first-steps, --after-end and --relative-times are for samples, and do nothing to " + f.path)
	}
	return f, nil
}

func (s *session) readInputs(ctx context.Context, f dataFile) (dataFile, error) {
	if slices.Equal(f.flags, s.config.DataFlags) {
		return s.readData(ctx, f, files.ReadInputs) // which leaves out the flags that describe the tube's file
	}
	return s.readData(ctx, f, files.ReadTube)
}

// readObserved reads an observation, prepared as the runs of the tube were.
func (s *session) readObserved(ctx context.Context, f, tube dataFile) (dataFile, error) {
	if f.path != "" && tube.Given() == 0 {
		return f, errors.New("an observation needs a tube that was fitted with --given: read that first, with :tube FILE")
	}
	f, err := s.readData(ctx, f, func(path string, o files.Options) (*reach.Tube, error) {
		return s.config.ReadObserved(path, tube.Tube, o)
	})
	if err == nil && f.Tube != nil {
		_, err = tube.Observe(f.Tube)
	}
	return f, err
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
	if arg.text != "" {
		f, err := s.readTube(ctx, s.dataFileOf(arg))
		if err != nil {
			return err
		}
		s.tube = f
	} else if s.tube.Tube == nil {
		return errors.New(":tube needs an argument: :tube FILE")
	}
	s.onRuns = false
	s.describe("tube", s.tube)
	s.checkSettings(ctx)
	return nil
}

func (s *session) useObserved(ctx context.Context, arg argument) error {
	if arg.text == "none" {
		s.observed = dataFile{}
		return nil
	}
	f, err := s.readObserved(ctx, s.dataFileOf(arg), s.tube)
	if err == nil {
		s.observed, s.onRuns = f, false
		s.describe("observed", f)
	}
	return err
}

func (s *session) useInputs(ctx context.Context, arg argument) error {
	if arg.text == "none" {
		s.inputs = dataFile{}
		return nil
	}
	f, err := s.readInputs(ctx, s.dataFileOf(arg))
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
	about := stepsOf(f.Tube)
	if f.Modes() > 1 {
		about += ", " + text.Count(f.Modes(), "mode")
	}
	if end, ok := f.Continuous(); ok {
		about += ", continuous until " + report.Time(end)
	}
	if f.Deterministic() {
		about += ", deterministic"
	} else if g, ok := f.Guarantee(); ok {
		about += fmt.Sprintf(", ε = %s, β = %v", report.Risk(g.Epsilon), g.Beta)
	}
	s.say("%s %s: %s", role, f.path, about)
	s.say("  variables: %s", list(f.variables()))
	if f.Given() > 0 && s.observed.Tube == nil {
		s.say("  it is given its first %s: read them with :observed FILE", text.Count(f.Given(), "step"))
	}
}

// describeData sums up every file of data that has been read.
func (s *session) describeData() {
	s.describe("tube", s.tube)
	s.describe("observed", s.observed)
	s.describeRuns()
	s.describe("inputs", s.inputs)
	if s.onRuns && s.tube.Tube != nil {
		s.say("formulas are judged on the samples; :tube goes back to the tube")
	} else if !s.onRuns && s.samples.Tube != nil {
		s.say("formulas are judged on the tube; :samples goes back to the samples")
	}
}

func stepsOf(t *reach.Tube) string {
	times := t.Times()
	return fmt.Sprintf("%s from t = %s to %s", text.Count(len(times), "step"), report.Time(times[0]), report.Time(times[len(times)-1]))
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
