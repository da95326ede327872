package array

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pacstl/pacstl/internal/text"
)

// MaxText bounds an array of text, which is of use only as names.
const MaxText = 1 << 20

var (
	sizes = map[byte][]int{'f': {2, 4, 8}, 'i': {1, 2, 4, 8}, 'u': {1, 2, 4, 8}, 'b': {1}}
	ticks = map[string]int64{"8[s]": 1, "8[ms]": 1e3, "8[us]": 1e6, "8[ns]": 1e9}
)

// ParseType reads a NumPy dtype such as "<f8". An empty one stands for a list of fields.
func ParseType(dtype string) (t Type, err error) {
	t.Big = strings.HasPrefix(dtype, ">")
	code := strings.TrimLeft(dtype, "<>|=")
	if code == "" || code[0] == 'V' {
		return t, errors.New("it is a structured array; save each field as an array of its own: np.savez(file, **{k: a[k] for k in a.dtype.names})")
	}
	t.Kind = code[0]
	t.Size, _ = strconv.Atoi(code[1:]) // 0 matches no case below
	switch {
	case slices.Contains(sizes[t.Kind], t.Size):
	case (t.Kind == 'M' || t.Kind == 'm') && ticks[code[1:]] > 0:
		t.Size, t.PerSecond = 8, ticks[code[1:]]
	case t.IsText() && t.Size > 0 && t.Size <= MaxText:
		if t.Kind == 'U' {
			t.Size *= 4
		}
	case t.Kind == 'O':
		t.Size = 8
	case t.Kind == 'M' || t.Kind == 'm':
		err = fmt.Errorf("its times have the type %s; save them in s, ms, us or ns, as with .astype(\"%c8[ms]\")", text.Quote(dtype), t.Kind)
	case t.Kind == 'c':
		err = errors.New("it holds complex numbers; save the real and imaginary parts as states of their own")
	default:
		err = fmt.Errorf("its elements have the type %s; save it with .astype(float)", text.Quote(dtype))
	}
	return t, err
}

// IsText reports whether elements of type t are strings.
func (t Type) IsText() bool { return t.Kind == 'U' || t.Kind == 'S' }

// SetText fills in a.Strings from the elements in data, or a.Fault if they are not all there.
func (a *Array) SetText(data []byte) {
	if len(data) != a.Len()*a.Type.Size || len(data) > MaxText {
		a.Fault = errors.New("it holds text, not numbers")
		return
	}
	a.Strings = []string{}
	for element := range slices.Chunk(data, a.Type.Size) {
		if a.Type.Kind == 'U' {
			points := make([]float64, len(element)/4)
			Type{Kind: 'u', Size: 4, Big: a.Type.Big}.Decode(points, element)
			element = nil
			for _, c := range points {
				element = append(element, string(rune(uint32(c)))...)
			}
		}
		a.Strings = append(a.Strings, text.String(bytes.TrimRight(element, "\x00")))
	}
}
