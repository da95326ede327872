package code

import (
	"encoding/binary"
	"math"
)

// A codec moves values to or from bytes. One description of the layout drives
// both directions, so they cannot disagree. Writing never changes a value.
type codec struct {
	data    []byte // what is written so far, or left to read
	version uint32
	reading bool
	failed  bool
}

func (c *codec) fail() { c.failed, c.data = true, nil }

// take consumes n bytes, or fails and returns none.
func (c *codec) take(n int) []byte {
	if n < 0 || n > len(c.data) {
		c.fail()
		return nil
	}
	taken := c.data[:n]
	c.data = c.data[n:]
	return taken
}

func integer[T ~uint8 | ~int32 | ~int](c *codec, v *T) {
	if !c.reading {
		c.data = binary.AppendVarint(c.data, int64(*v))
		return
	}
	x, n := binary.Varint(c.data)
	if n <= 0 || int64(T(x)) != x {
		c.fail()
		return
	}
	*v, c.data = T(x), c.data[n:]
}

func (c *codec) index(v *int32) { integer(c, v) }

func (c *codec) indices(vs ...*int32) {
	for _, v := range vs {
		integer(c, v)
	}
}

func (c *codec) flag(v *bool) {
	var bit uint8
	if *v {
		bit = 1
	}
	if integer(c, &bit); c.reading {
		*v = bit != 0
	}
}

func (c *codec) float(v *float64) {
	if !c.reading {
		c.data = binary.LittleEndian.AppendUint64(c.data, math.Float64bits(*v))
	} else if b := c.take(8); b != nil {
		*v = math.Float64frombits(binary.LittleEndian.Uint64(b))
	}
}

func (c *codec) text(v *string) {
	n := len(*v)
	if integer(c, &n); c.reading {
		*v = string(c.take(n))
	} else {
		c.data = append(c.data, *v...)
	}
}

// list moves a length and the items. It grows the slice only as items are
// read, so a false length allocates nothing.
func list[T any](c *codec, items *[]T, each func(*T)) {
	n := len(*items)
	if integer(c, &n); c.reading && (n < 0 || n > MaxInstrs) {
		c.fail()
	}
	for i := 0; i < n && !c.failed; i++ {
		if c.reading {
			*items = append(*items, *new(T))
		}
		each(&(*items)[i])
	}
}
