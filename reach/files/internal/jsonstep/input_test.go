package jsonstep_test

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/pacstl/pacstl/reach/files/internal/jsonstep"
)

// transcript lists the members of each object in s, and how the reading ended.
func transcript(s *jsonstep.Scanner) string {
	var b strings.Builder
	var o jsonstep.Object
	err := s.Sequence(func() error {
		s.Release()
		err := o.Read(s)
		for _, m := range o.Members {
			fmt.Fprintf(&b, "%s %v %s;", m.Key, m.Numbers, m.Raw)
		}
		return err
	})
	return fmt.Sprint(&b, s.Line(), err)
}

func TestPiecesReadAsTheWholeDoes(t *testing.T) {
	var lines []string
	for i := range 2000 {
		lines = append(lines, fmt.Sprintf(`{"t": %d.125e-1, "a,\",b": {"c": "é,\\"}, "m": [[1, -Infinity], [true, null]]}`, i))
	}
	for _, text := range []string{
		strings.Join(lines, "\r\n"),
		"[" + strings.Join(lines, ",") + "]",
		strings.Join(lines, "\n") + "\n{\"t\": 12",
		strings.Join(lines, "\n") + "\n{\"t\": \"a,\\",
		strings.Join(lines, "\n") + "\n{\"t\": 1 2}\n" + lines[0],
	} {
		want := transcript(&jsonstep.Scanner{Data: []byte(text)})
		for _, wrap := range []func(io.Reader) io.Reader{iotest.OneByteReader, iotest.HalfReader, iotest.DataErrReader} {
			s := jsonstep.NewScanner(wrap(strings.NewReader(text)), 0)
			if got := transcript(s); got != want || s.Err() != nil || s.Legacy() {
				t.Errorf("got …%s (%v), want …%s", got[len(got)-100:], s.Err(), want[len(want)-100:])
			}
			if len(s.Data) > len(text)/2 {
				t.Errorf("%d bytes of %d are still held", len(s.Data), len(text))
			}
		}
	}
}

func TestAFailedReadIsNotTheEnd(t *testing.T) {
	broken := errors.New("broken")
	s := jsonstep.NewScanner(io.MultiReader(strings.NewReader("{\"t\": 1}\n"), iotest.ErrReader(broken)), 0)
	if transcript(s); s.Err() != broken {
		t.Errorf("got %v", s.Err())
	}
}
