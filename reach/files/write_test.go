package files_test

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"path/filepath"
	"testing"
	"time"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
)

const frozen = "../../testdata/formats/"

// everything is the content of the frozen tubes.
func everything(t *testing.T) *reach.Tube {
	unknown := tube.StepGuarantee{Misses: -1}
	d := tube.Data{
		Names:     []string{"x", `θ "deg"`},
		Times:     []float64{-0.5, 0, 0.30000000000000004, 1, 1.5, 2, 3},
		Guarantee: &tube.Guarantee{Epsilon: 0.75, Beta: 1e-9, Misses: 1, Samples: 3},
		Steps: []tube.StepGuarantee{unknown, {Known: true, Epsilon: 0.5}, {Known: true, Epsilon: 0.25, Misses: -1},
			unknown, unknown, unknown, {Known: true, Epsilon: 1, Misses: 3}},
		Scores:     []float64{0.5, math.Inf(1), 0},
		Provenance: tube.Provenance{Training: []uint64{1, math.MaxUint64}, Calibration: []uint64{1<<53 + 1}},
		Continuous: true, End: 4,
		Origin: time.Date(2025, 3, 1, 12, 0, 0, 1, time.UTC),
	}
	for kind, numbers := range [][]float64{
		convex.Point:     {0.1, math.Copysign(0, -1)},
		convex.Ellipsoid: {7034000.000000001, 2, 2, 1, 1, 3},
		convex.Preimage:  {1, 2, 2, 1, 0, 4},
		convex.Ball:      {1, 5e-324, 3},
		convex.Box:       {-1, 2, 1, 2},
		convex.Zonotope:  {0, 0, 1, 0, 1, 1, 0, 2},
		convex.Polytope:  {0, 0, 1, 0, 0, 1},
	} {
		set, err := convex.New(convex.Description{Kind: convex.Kind(kind), Vector: numbers[:2], Matrix: numbers[2:]})
		if err != nil {
			t.Fatal(err)
		}
		d.Sets = append(d.Sets, set)
	}
	return seal(t, d)
}

func TestFrozenFiles(t *testing.T) {
	trace := seal(t, tube.Data{Names: list("x,y"), Times: []float64{0, 0.5}, Columns: [][]float64{{1, 3}, {-2, 4.25}}})
	for name, want := range map[string]*reach.Tube{"tube-v1.json": everything(t), "tube-v1.bin": everything(t), "trace-v1.bin": trace} {
		expect(t, name, whole(files.ReadTube(frozen+name, files.Options{})), whole(want, nil))
		path := filepath.Join(t.TempDir(), name)
		if err := files.WriteTube(path, want); err != nil || !bytes.Equal(read(t, path), read(t, frozen+name)) {
			t.Errorf("%s is no longer written the same (error: %v)", name, err)
		}
	}
}

func TestEveryCutAndFlipIsRefused(t *testing.T) {
	for _, name := range []string{"tube-v1.bin", "trace-v1.bin"} {
		data := read(t, frozen+name)
		refused := func(data []byte) bool {
			_, err := files.DecodeTube(name, data, files.Options{Dt: 1})
			return err != nil
		}
		for i := range data {
			if !refused(data[:i]) {
				t.Fatalf("%s was read from its first %d bytes", name, i)
			}
			for bit := range 8 {
				if data[i] ^= 1 << bit; !refused(data) {
					t.Fatalf("%s was read with bit %d of byte %d flipped", name, bit, i)
				}
				data[i] ^= 1 << bit
			}
		}
		if !refused(append(data, 0)) {
			t.Errorf("%s was read with a byte added", name)
		}
	}
	text := bytes.TrimSpace(read(t, frozen+"tube-v1.json"))
	for i := range text {
		if _, err := files.DecodeTube("f", text[:i], files.Options{Dt: 1}); err == nil {
			t.Fatalf("JSON was read from its first %d bytes", i)
		}
	}
}

// resum gives a tube.bin file the checksum of its content.
func resum(data []byte) []byte {
	body := bytes.Clone(data[:len(data)-4])
	return binary.LittleEndian.AppendUint32(body, crc32.ChecksumIEEE(body))
}

func TestBinaryHeaderIsChecked(t *testing.T) {
	for offset, want := range map[int]string{8: "format version 127", 15: "unknown flags", 22: "shorter than its counts", 29: "dimensions", 37: "name is longer"} {
		data := read(t, frozen+"tube-v1.bin")
		data[offset] = 127
		expect(t, want, brief(files.DecodeTube("f", resum(data), files.Options{})), "error: f: …"+want+"…")
	}
}

func TestRoundTrips(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	long := tube.Data{Names: list("a,b"), Columns: make([][]float64, 2)}
	for i := range 20_000 {
		long.Times = append(long.Times, float64(i)+random.Float64())
		long.Columns[0] = append(long.Columns[0], random.NormFloat64())
		long.Columns[1] = append(long.Columns[1], math.Float64frombits(random.Uint64()&^(1<<52)))
	}
	tubes := []*reach.Tube{seal(t, long)}
	for _, content := range []string{
		`t,"a,b",=1+1,time,"say ""hi""",#n` + "\n0,1,2,3,4,5\n",
		"t,x_lo,x_hi,y\n0,1,2,3\n1,4,4,5\n",
		"t,x\n2025-03-01T12:00:00.000000001Z,1\n2025-03-02T12:00:00.123456789Z,2\n",
	} {
		tube, err := files.DecodeTube("f", []byte(content), files.Options{})
		if err != nil {
			t.Fatal(err)
		}
		tubes = append(tubes, tube)
	}
	for _, want := range tubes {
		for _, name := range []string{"a.json", "a.bin", "a.CSV"} {
			path := filepath.Join(t.TempDir(), name)
			if err := files.WriteTube(path, want); err != nil {
				t.Fatal(err)
			}
			if got := whole(files.ReadTube(path, files.Options{})); got != whole(want, nil) {
				t.Errorf("%s:\n got %.300s\nwant %.300s", name, got, whole(want, nil))
			}
			if bytes.Contains(read(t, path), []byte(",=")) && name == "a.CSV" {
				t.Error("a name was written as a spreadsheet formula")
			}
		}
	}
}

func TestLossyWritesAreRefused(t *testing.T) {
	point := func(change func(*tube.Data)) *reach.Tube {
		d := tube.Data{Times: []float64{1}, Columns: [][]float64{{1}, {2}}}
		change(&d)
		return seal(t, d)
	}
	for want, tube := range map[string]*reach.Tube{
		"sets other than": everything(t),
		"guarantee":       point(func(d *tube.Data) { d.Deterministic = true }),
		"continuous":      point(func(d *tube.Data) { d.Continuous, d.End = true, 2 }),
		"as a date":       point(func(d *tube.Data) { d.Origin = time.Unix(1e9, 0) }),
		"bounds":          point(func(d *tube.Data) { d.Names = list("x_lo,x_hi") }),
		"header t, t, x":  point(func(d *tube.Data) { d.Names = list("t,x") }),
		"header t, 1, 2":  point(func(d *tube.Data) { d.Names = list("1,2") }),
		"nanoseconds":     point(func(d *tube.Data) { d.Times = []float64{2e17} }),
		"no tube":         nil,
	} {
		path := save(t, t.TempDir(), "old.csv", "old")
		expect(t, want, brief(nil, files.WriteTube(path, tube)), "error: …"+want+"…")
		expect(t, want, string(read(t, path)), "old")
	}
}
