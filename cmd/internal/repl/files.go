package repl

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
)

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
		return names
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
	read := files.ReadTube
	if inputs && slices.Equal(f.flags, s.config.DataFlags) {
		read = files.ReadInputs // which leaves out the flags that describe the tube's file
	}
	var notices []error
	o.Warn = func(err error) { notices = append(notices, err) }
	path, content := f.path, f.content
	f.dt = o.Dt
	f.Tube, err = await(ctx, func() (*reach.Tube, error) {
		if content != "" {
			return files.DecodeTube(path, []byte(content), o)
		}
		return read(path, o)
	})
	if err != nil {
		return f, err
	}
	for _, notice := range notices {
		s.warn("%s", report.Message(notice))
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
	if s.options.At != nil && s.checkTime(ctx, *s.options.At) != nil && ctx.Err() == nil {
		s.warn("this tube has no step at %s, so formulas are now evaluated at its first", s.when())
		s.options.At = nil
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
	times := f.Times()
	about := fmt.Sprintf("%s from t = %s to %s", count(len(times), "step"), report.Time(times[0]), report.Time(times[len(times)-1]))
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
