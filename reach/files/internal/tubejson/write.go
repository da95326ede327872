package tubejson

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach/files/internal/jsonstep"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// Write writes all of d but what Seal works out, and Skipped: one step a line,
// and the long lists last, so that the top of the file is easy to read.
func Write(w io.Writer, d *tube.Data) error {
	b := append(appendHead(nil, d), ` "steps": [`...)
	point := make([]float64, len(d.Columns))
	for i, t := range d.Times {
		set := convex.Description{Kind: convex.Point, Vector: point}
		if d.Sets != nil {
			set = d.Sets[i].Description()
		}
		for j, column := range d.Columns {
			point[j] = column[i]
		}
		var guarantee tube.StepGuarantee
		if d.Steps != nil {
			guarantee = d.Steps[i]
		}
		if _, err := w.Write(jsonstep.Append(append(b, "\n  "...), t, set, guarantee)); err != nil {
			return err
		}
		b = append(b[:0], ',')
	}
	_, err := w.Write(appendTail(append(b[:0], "\n ]"...), d))
	return err
}

func appendHead(b []byte, d *tube.Data) []byte {
	b = fmt.Appendf(b, "{\"version\": %d,\n", Version)
	if d.Names != nil {
		b = append(appendList(append(b, ` "names": `...), d.Names, appendString), ",\n"...)
	}
	if g := d.Guarantee; g != nil {
		b = table.AppendNumber(append(b, ` "guarantee": {"epsilon": `...), g.Epsilon)
		b = table.AppendNumber(append(b, `, "beta": `...), g.Beta)
		if g.Samples > 0 {
			b = fmt.Appendf(b, `, "misses": %d, "samples": %d`, g.Misses, g.Samples)
		}
		if g.Repeats > 0 {
			b = fmt.Appendf(b, `, "repeats": %d`, g.Repeats)
		}
		b = append(b, "},\n"...)
	}
	if d.Deterministic {
		b = append(b, " \"deterministic\": true,\n"...)
	}
	if d.Continuous {
		b = append(table.AppendNumber(append(b, ` "continuous": {"end": `...), d.End), "},\n"...)
	}
	if !d.Origin.IsZero() {
		b = fmt.Appendf(b, " \"origin\": %q,\n", d.Origin.UTC().Format(time.RFC3339Nano))
	}
	return b
}

func appendTail(b []byte, d *tube.Data) []byte {
	if d.Scores != nil {
		b = appendList(append(b, ",\n \"scores\": "...), d.Scores, appendScore)
	}
	if p := d.Provenance; len(p.Training)+len(p.Calibration) > 0 {
		b = appendList(append(b, ",\n \"provenance\": {\"training\": "...), p.Training, appendFingerprint)
		b = append(appendList(append(b, `, "calibration": `...), p.Calibration, appendFingerprint), '}')
	}
	return append(b, "}\n"...)
}

func appendList[T string | float64 | uint64](b []byte, list []T, item func([]byte, T) []byte) []byte {
	b = append(b, '[')
	for i, x := range list {
		if i > 0 {
			b = append(b, ", "...)
		}
		b = item(b, x)
	}
	return append(b, ']')
}

func appendString(b []byte, s string) []byte {
	quoted, _ := json.Marshal(s) // a string always encodes
	return append(b, quoted...)
}

func appendScore(b []byte, score float64) []byte {
	if math.IsInf(score, 1) {
		return append(b, `"inf"`...)
	}
	return table.AppendNumber(b, score)
}

// appendFingerprint writes a string, since most JSON readers round big integers.
func appendFingerprint(b []byte, f uint64) []byte { return fmt.Appendf(b, `"%016x"`, f) }
