package files_test

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/reach/files/internal/array"
	"github.com/pacstl/pacstl/reach/files/internal/matfile"
	"github.com/pacstl/pacstl/reach/files/internal/npy"
	"github.com/pacstl/pacstl/reach/files/internal/pickle"
)

// listArrays spells every array that a parser finds in data, with its elements.
func listArrays(extension string, data []byte) string {
	var found []*array.Array
	var steps []float64
	var err error
	file := bytes.NewReader(data)
	switch extension {
	case ".pkl":
		found, steps, err = pickle.Read(data)
	case ".npz":
		found, err = npy.ReadArchive(file, file.Size())
	default:
		found, err = matfile.Read(file, file.Size())
	}
	if err != nil {
		return "error: " + err.Error()
	}
	var parts []string
	for _, a := range found {
		var content any = a.Strings
		if err := a.Fault; err != nil {
			content = err
		} else if a.Numeric() {
			if content, err = a.Floats(file); err != nil {
				content = err
			}
		}
		part := fmt.Sprint(a.Name, " ", content)
		if a.Numeric() && len(a.Shape) > 1 {
			part += " " + a.Size()
		}
		if a.Lengths != nil {
			part += fmt.Sprint(" lengths ", a.Lengths)
		}
		if a.IsTime {
			part += " time"
		}
		if a.Type.PerSecond > 0 {
			part += fmt.Sprintf(" %c/%d", a.Type.Kind, a.Type.PerSecond)
		}
		parts = append(parts, part)
	}
	if steps != nil {
		parts = append(parts, fmt.Sprint("at ", steps))
	}
	return strings.Join(parts, "; ")
}

func TestOtherToolsFiles(t *testing.T) {
	const ragged = " [1 2 3 4 5 6 7 8 NaN NaN NaN NaN] 2×3×2 lengths [3 1]"
	const modelica = "Time [0 0.5 1] time; body.T [0 2 3]; der(body.T) [4 5 6]; minus [0 -2 -3]; mass [1.5 1.5 1.5]; pull [-1.5 -1.5 -1.5]; ramp …other times…"
	const octave = "names [x y z]; s.a [ab cd]; s.c [pqr uv]; s.k [2] 1×1; x [1 2] 1×2"
	const dates = "[1.7408304e+09 1.74083040025e+09] M/1000"
	for name, want := range map[string]string{
		"ragged.pkl":              ragged,
		"dates.pkl":               "t " + dates + "; listed " + dates + "; span [0 0.25] m/1000; days …M8[ms]…",
		"by-step.pkl":             " [1 2 3 4] 2×2; at [0 1]",
		"by-run.pkl":              "error: …entry 0 is neither a state nor an ellipsoid…",
		"objects.npz":             "names [x θ]; runs" + ragged + "; table [1 2 3 4 5 6] 3×2",
		"cells.mat":               "runs" + ragged + "; rows [1 3 5 7 NaN NaN] 2×3 lengths [3 1]",
		"v4.mat":                  "x [1 2 3 4 5 6] 3×2; n [-2 3] 1×2; names [x yy]; z …complex…",
		"modelica-transposed.mat": modelica,
		"modelica-normal.mat":     modelica,
		"octave-v6.mat":           octave,
		"octave-v7.mat":           octave,
	} {
		data := read(t, "testdata/foreign/"+name)
		expect(t, name, listArrays(filepath.Ext(name), data), want)
		expect(t, name+", cut", listArrays(filepath.Ext(name), data[:len(data)-3]), "error: …")
	}
}

func TestLongPickledLists(t *testing.T) {
	const runs, steps, states = 300, 200, 12
	data, x := []byte("\x80\x04]\x94("), 0.0
	for range runs {
		data = append(data, "]\x94("...)
		for range steps {
			data = append(data, "]\x94("...)
			for range states {
				data, x = binary.BigEndian.AppendUint64(append(data, 'G'), math.Float64bits(x)), x+1
			}
			data = append(data, 'e')
		}
		data = append(data, 'e')
	}
	found, _, err := pickle.Read(append(data, "e."...))
	if err != nil || found[0].Size() != "300×200×12" {
		t.Fatal(found, err)
	}
	values, err := found[0].Floats(nil)
	for i, x := range values {
		if x != float64(i) {
			t.Fatalf("element %d is %v", i, x)
		}
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestOnlyArraysThatAreReadCountTowardTheLimit(t *testing.T) {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for i, n := range []int{20 << 20, 10 << 20, 10 << 20, 2} { // as float64: 160, 80 and 80 MB
		w, _ := archive.Create(fmt.Sprint("a", i, ".npy"))
		w.Write(bytes.Replace(npy.AppendHeader(nil, n), []byte("<f8"), []byte("|u1"), 1))
		w.Write(make([]byte, n))
	}
	archive.Close()
	r := bytes.NewReader(file.Bytes())
	found, err := npy.ReadArchive(r, r.Size())
	if err != nil {
		t.Fatal(err)
	}
	var got []error
	for _, i := range []int{3, 1, 1, 2} {
		_, err := found[i].Open(r)
		got = append(got, err)
	}
	expect(t, "faults", fmt.Sprint(found[0].Fault, got), "…limit of 128 MB…[<nil> <nil> <nil> …limit of 128 MB…")
}

// fuzzParser holds a parser, and the arrays that it returns, to never panicking.
func fuzzParser(f *testing.F, extension string) {
	paths, _ := filepath.Glob("testdata/*/*" + extension)
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if first, again := listArrays(extension, data), listArrays(extension, data); first != again {
			t.Errorf("two readings differ:\n%s\n%s", first, again)
		}
	})
}

func FuzzMATParser(f *testing.F)    { fuzzParser(f, ".mat") }
func FuzzPickleParser(f *testing.F) { fuzzParser(f, ".pkl") }
