package repl

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/mattn/go-runewidth"

	"github.com/pacstl/pacstl/reach/files"
)

func noFlags([]string) (files.Options, error) { return files.Options{}, nil }

// A bench is a session in a folder of its own, on a trace of x and y.
type bench struct {
	*testing.T
	*session
	output strings.Builder
}

func newBench(t *testing.T) *bench {
	t.Chdir(t.TempDir())
	b := &bench{T: t}
	b.write("trace.csv", "t,x,y,speed (m/s)\n0,3,4,0\n1,1,-2,0\n2,5,0,0\n")
	b.session = &session{config: Config{Tube: "trace.csv", DataOptions: noFlags}, screen: screen{out: &b.output, err: &b.output}}
	if err := b.start(t.Context()); err != nil {
		t.Fatal(err)
	}
	return b
}

func (b *bench) write(name, content string) {
	if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o777), os.WriteFile(name, []byte(content), 0o666)); err != nil {
		b.Fatal(err)
	}
}

// do types lines as on a terminal, and returns what they print.
func (b *bench) do(lines ...string) string {
	b.output.Reset()
	for _, line := range lines {
		b.respond(b.Context(), line)
	}
	return b.output.String()
}

func (b *bench) expect(line, want string) {
	b.Helper()
	if got := b.do(line); !strings.Contains(got, want) {
		b.Errorf("%s printed\n%s\nwant %q in it", line, got, want)
	}
}

func TestReloadTakesAllOrNothing(t *testing.T) {
	b := newBench(t)
	b.write("a.stl", "param p = 1\nlet old = 0\nlet size = x\nspec s = size >= p\n")
	b.do(":load a.stl", ":set p=2", "let size = y", "let twice = 2*size")
	b.expect("s", "robustness  2 ")

	b.write("trace.csv", "t,x,y\n0,10,20\n")
	b.write("a.stl", "param p = 1\nlet size = x > 0\n")
	b.expect(":reload", "let twice = 2*size\n                  ^")
	b.expect("s", "robustness  2 ")

	b.write("a.stl", "param p = 1\nlet size = x + y\nspec s = size >= p\n")
	b.expect(":reload", "replace those typed for size")
	b.expect(":check", "robustness  28 ")
	b.expect("twice", " 60\n")
	b.expect("old", `no variable "old"`)
	b.expect("twise", `did you mean "twice"`)

	b.write("a.stl", "spec other = x >= 0\n")
	b.do("s", ":reload")
	b.expect(":explain", "other: true")
}

func TestTypedLinesContinue(t *testing.T) {
	b := newBench(t)
	if got := b.do("G (x > 0", "  and"); got != "" || !b.entry.waiting() {
		t.Errorf("an unfinished formula printed %q", got)
	}
	b.expect("y > -3)", "G (x > 0 and y > -3): true")
	b.expect("and x > 3", "G (x > 0 and y > -3) and x > 3: false")
	b.expect("-x", "  all  [-5, -1]")
	b.do("F (")
	b.expect("", "error: found the end of the text")
	b.expect("x > 0", "x > 0: true")
}

func TestInterruptLosesNothing(t *testing.T) {
	b := newBench(t)
	b.do("let size = x + y", "size > 0")
	before := b.do(":vars", ":series")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, line := range []string{"size", "G (size > 9)", ":at 1"} {
		b.output.Reset()
		if b.respond(ctx, line); strings.TrimSpace(b.output.String()) != "interrupted" {
			t.Errorf("%s printed %q", line, b.output.String())
		}
	}
	if after := b.do(":vars", ":series"); after != before {
		t.Errorf("the session went from\n%s\nto\n%s", before, after)
	}
}

func TestLongTubesKeepTheirExtremes(t *testing.T) {
	b := newBench(t)
	var trace strings.Builder
	for i := range 1000 {
		fmt.Fprintf(&trace, "%d,%d\n", i, map[int]int{123: 7, 999: -2}[i])
	}
	b.write("long.csv", "t,x\n"+trace.String())
	b.do(":tube long.csv")
	b.expect("x", "  50 to 99    0\n  100 to 149  [0, 7]\n")
	b.expect("x", "  950 to 999  [-2, 0]\n  all         [-2, 7]\n")
	b.expect(":series", "\n  123  7\n")
}

// Whatever is defined, redefined, refused and forgotten, the saved file gives
// the session's results.
func TestSavedFileAgrees(t *testing.T) {
	b := newBench(t)
	forms := []string{
		"param A = N", "param A = N, B = N # two", "const A = N", "let A = B + N*x", "let A = [x, B]", "A = G (y < B)",
		"let A(B) = B - y", "spec A = F (B >= x) // why", "spec A = B and x > N", "spec A = G\n  (B(x) > N)",
		"let A = x; let B = y", ":set A=N", ":forget A", "state x, y", "state y", ":load a.stl", ":reload",
	}
	b.write("a.stl", "/* One. */ param a = 1, `b c` = 2;  let d = x /* two */\n\nG (d > a)\n# Three.\n")
	random, compared := rand.New(rand.NewPCG(1, 2)), 0
	pick := func(list ...string) string { return list[random.IntN(len(list))] }
	for range 60 {
		b.do(":reset")
		var lines []string
		for range 25 {
			names := []string{"a", "`b c`", "d", "e"}
			line := strings.NewReplacer("A", pick(names...), "B", pick(names...), "N", pick("1", "-0.1", "1e-9", "pi")).Replace(pick(forms...))
			lines = append(lines, strings.Split(line, "\n")...)
		}
		b.do(lines...)
		if len(b.sheet.program.Specs()) == 0 {
			continue
		}
		want := b.do(":check")
		b.expect(":save saved.stl", "saved saved.stl: ")
		b.do(":reset", ":load saved.stl")
		if strings.Contains(want, "error") {
			continue // it names a place, which has moved
		}
		if compared++; b.do(":check") != want {
			t.Fatalf("after\n%s\ngot\n%s\nwant\n%s", strings.Join(lines, "\n"), b.output.String(), want)
		}
	}
	if compared < 20 {
		t.Errorf("only %d sessions could be compared", compared)
	}
}

func TestScriptEncodings(t *testing.T) {
	const script = "\ufeffparam θ = 2\r\n\r\nθ *\r\n 3\r\n:nope\r\nθ"
	var wide []byte
	for _, c := range script {
		wide = append(wide, byte(c), byte(c>>8))
	}
	for _, content := range []string{script, string(wide)} {
		var out, complaints strings.Builder
		err := Run(t.Context(), Config{In: strings.NewReader(content), Out: &out, Err: &complaints})
		if !errors.Is(err, ErrFailed) || out.String() != "6\n2\n" || !strings.HasPrefix(complaints.String(), "stdin:5: there is no command :nope;") {
			t.Errorf("got %v, %q and %q", err, out.String(), complaints.String())
		}
	}
}

func TestScriptAnswersBeforeTheNextLine(t *testing.T) {
	in, keys := io.Pipe()
	answers, out := io.Pipe()
	done := make(chan error)
	go func() { done <- Run(t.Context(), Config{In: in, Out: out, Err: out}) }()
	lines := bufio.NewScanner(answers)
	for _, c := range [][2]string{{"1 + 2", "3"}, {":budget 5", "budget 5"}} {
		if fmt.Fprintln(keys, c[0]); !lines.Scan() || lines.Text() != c[1] {
			t.Errorf("%s gave %q", c[0], lines.Text())
		}
	}
	keys.Close()
	if err := <-done; err != nil {
		t.Error(err)
	}
}

func TestCompletion(t *testing.T) {
	b := newBench(t)
	b.do("param floor = 1, flux = 2", "let fast(v) = v > 1", "let ψ.max = 1")
	b.write("my runs/one.csv", "")
	b.write("my runs/.hidden", "")
	for _, c := range []struct{ before, added, listed string }{
		{":rel", "oad ", ""},
		{":e", "", ":end       :example   :explain \n"},
		{"G (x > flo", "or", ""},
		{"fas", "t(", ""},
		{"2*nor", "m(", ""},
		{"even", "tually", ""},
		{"ψ", ".max", ""},
		{"G (`sp", "eed (m/s)`", ""},
		{":set f", "l", ""},
		{":set floor=1, fl", "", "floor  flux\n"},
		{":end c", "lip", ""},
		{":tube my", " runs/", ""},
		{":tube my runs/", "one.csv", ""},
		{`:tube "my runs/o`, `ne.csv"`, ""},
		{":explain F flu", "x", ""},
		{":nope x", "", ""},
		{"x", "", "x    xor\n"},
	} {
		var listed strings.Builder
		tab := completer{b.session, &listed, func() int { return 40 }}
		additions, _ := tab.Do([]rune(c.before+" after"), len([]rune(c.before)))
		if added := string(slices.Concat(additions...)); added != c.added || listed.String() != c.listed {
			t.Errorf("%q: added %q and listed %q, want %q and %q", c.before, added, listed.String(), c.added, c.listed)
		}
	}
}

func TestFoldKeepsWordsWithinTheWindow(t *testing.T) {
	const line = "  \x1b[2mguarantee  \x1b[0m with confidence 1 − 1e-09, a new trajectory satisfies it with 高 probability"
	for width := 16; width < 100; width++ {
		folded := fold(line, width)
		if !slices.Equal(strings.Fields(folded), strings.Fields(line)) {
			t.Fatalf("width %d changed the words: %q", width, folded)
		}
		for row := range strings.SplitSeq(colour.ReplaceAllString(folded, ""), "\n") {
			if runewidth.StringWidth(row) > width {
				t.Fatalf("width %d: %q", width, row)
			}
		}
	}
}

func TestHistory(t *testing.T) {
	path := filepath.Join(t.TempDir(), "history")
	t.Setenv("PACSTL_HISTORY", path)
	h := openHistory()
	for i := range 2*historyLength + 1 {
		h.add(fmt.Sprint("x > ", i))
		h.add(fmt.Sprint("x > ", i))
	}
	for range 2 { // the first cuts the file down
		if lines := openHistory().read(); len(lines) != historyLength || lines[0] != fmt.Sprint("x > ", historyLength+1) {
			t.Fatalf("read %d lines, from %q", len(lines), lines[0])
		}
	}
	if info, err := os.Stat(path); err != nil || info.Size() > 10*historyLength || runtime.GOOS != "windows" && info.Mode() != 0o600 {
		t.Errorf("the file is %+v, %v", info, err)
	}

	t.Setenv("PACSTL_HISTORY", filepath.Join(path, "below a file"))
	if openHistory().add("x"); openHistory().read() != nil {
		t.Error("read a history that cannot exist")
	}
}
