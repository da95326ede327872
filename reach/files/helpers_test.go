package files_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
)

func open(t *reach.Tube) *tube.Data { return tube.Open((*tube.Sealed)(t)) }

func seal(t testing.TB, d tube.Data) *reach.Tube {
	t.Helper()
	sealed, err := tube.Seal(d)
	if err != nil {
		t.Fatal(err)
	}
	return (*reach.Tube)(sealed)
}

// worded returns an error's text with its options spelt as flags.
func worded(err error) string {
	return reach.Message(err, func(option, value string) string {
		return strings.TrimSpace("-" + strings.ToLower(regexp.MustCompile("[A-Z]").ReplaceAllString(option, "-$0")) + " " + value)
	})
}

// brief spells a tube's names, times and states, or the error in its place.
func brief(t *reach.Tube, err error) string {
	if err != nil {
		return "error: " + worded(err)
	}
	d := open(t)
	s := fmt.Sprint(d.Names, d.Times)
	if d.Sets == nil {
		s += fmt.Sprint(" ", d.Columns)
	}
	for _, set := range d.Sets {
		s += fmt.Sprint(" ", set.Description())
	}
	for _, skipped := range d.Skipped {
		s += fmt.Sprintf("; without %s (%v)", skipped.Name, worded(skipped.Reason))
	}
	return s
}

// whole spells everything that a file stores, to the last bit.
func whole(t *reach.Tube, err error) string {
	if err != nil {
		return "error: " + worded(err)
	}
	d := open(t)
	var kinds []uint8
	for _, set := range d.Sets {
		kinds = append(kinds, uint8(set.Description().Kind))
	}
	return fmt.Sprintln(brief(t, nil), kinds, d.Guarantee, d.Deterministic, d.Steps, d.Scores, d.Provenance, d.Continuous, d.End, d.Origin)
}

// briefSamples spells the layout and every trajectory, or the first error.
func briefSamples(t testing.TB, path string, o files.Options) string {
	s, err := files.OpenSamples(path, o)
	if err != nil {
		return "error: " + worded(err)
	}
	var all [][]float64
	if err := s.Each(t.Context(), func(x []float64) error { all = append(all, slices.Clone(x)); return nil }); err != nil {
		return "error: " + worded(err)
	}
	l := s.Layout()
	return fmt.Sprintf("{%v %v %d %d %d} %v", l.Names, l.Times, l.Dim, l.Points, l.Count, all)
}

// listen makes o collect its notices. The result adds them to a text.
func listen(o *files.Options) func(string) string {
	notices := ""
	o.Warn = func(err error) { notices += "; notice: " + worded(err) }
	return func(text string) string { return text + notices }
}

// expect compares got with want, in which … stands for any text.
func expect(t *testing.T, name, got, want string) {
	t.Helper()
	parts := strings.Split(want, "…")
	rest, ok := strings.CutPrefix(got, parts[0])
	for _, part := range parts[1:] {
		found := false
		_, rest, found = strings.Cut(rest, part)
		ok = ok && found
	}
	if !ok || rest != "" && !strings.HasSuffix(want, "…") {
		t.Errorf("%s:\n got %s\nwant %s", name, got, want)
	}
}

func read(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func save(t testing.TB, folder, name, content string) string {
	t.Helper()
	path := filepath.Join(folder, name)
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func list(items string) []string { return strings.Split(items, ",") }
