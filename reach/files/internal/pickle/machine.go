// Package pickle reads Python pickles of protocols 2 to 5 as data. It imports
// and calls nothing: it knows the few recipes that NumPy arrays and plain
// containers are pickled by, and refuses any other by name.
package pickle

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/pacstl/pacstl/reach/files/internal/array"
)

// maxOperations leaves room for a tube of 30,000 steps, and keeps the values
// within about 200 MB. An array is a few operations whatever its size.
const maxOperations = 2 << 20

var errDamaged = errors.New("the pickle is cut short or damaged")

type kind uint8

const (
	none kind = iota
	number
	str
	blob
	list // or a tuple
	dict // keys and values alternate
	global
	dtype
	ndarray
)

type value struct {
	kind   kind
	number float64
	bytes  []byte // of a str or blob; a global's name; a dtype's code
	items  []*value
	array  *array.Array
}

// machine keeps its first error, and yields zeros from then on.
type machine struct {
	data   []byte
	stack  []*value
	marks  []int
	memo   map[uint64]*value
	budget int64 // bytes that may yet be made of values, which can be used many times over
	err    error
}

func (m *machine) fail(err error) {
	if m.err == nil {
		m.err = err
	}
}

func (m *machine) spend(n int) {
	if m.budget -= int64(n); m.budget < 0 {
		m.fail(errors.New("the pickle repeats its arrays until they are far larger than the file; save it as .npz"))
	}
}

func (m *machine) run() (*value, error) {
	for range maxOperations {
		switch op := byte(m.uint(1)); {
		case m.err != nil:
			return nil, m.err
		case op != '.':
			m.execute(op)
		case len(m.data) > 0:
			return nil, errors.New("more follows the first pickle in the file; put everything in one dictionary and dump that")
		default:
			return m.pop(), m.err
		}
	}
	return nil, fmt.Errorf("the pickle has more operations than the limit of %d; save its numbers as NumPy arrays", maxOperations)
}

// operandWidths gives the bytes in the number, index or length that follows an opcode.
var operandWidths = [256]uint8{
	0x80: 1, 0x95: 8, 'K': 1, 'M': 2, 'J': 4, 0x8a: 1, 'h': 1, 'j': 4, 'q': 1, 'r': 4,
	0x8c: 1, 'X': 4, 0x8d: 8, 'U': 1, 'T': 4, 'C': 1, 'B': 4, 0x8e: 8, 0x96: 8,
}

func (m *machine) execute(op byte) {
	operand := m.uint(uint64(operandWidths[op]))
	switch op {
	case 0x80, 0x95, 0x98: // PROTO, FRAME, READONLY_BUFFER
	case 'N': // NONE
		m.push(value{})
	case 0x88, 0x89: // NEWTRUE, NEWFALSE
		m.push(value{kind: number, number: float64(0x89 - op)})
	case 'K', 'M', 'J': // BININT1, BININT2, BININT
		m.push(value{kind: number, number: float64(int32(operand))})
	case 0x8a: // LONG1
		m.push(value{kind: number, number: long(m.take(operand))})
	case 'G': // BINFLOAT
		m.push(value{kind: number, number: math.Float64frombits(bits.ReverseBytes64(m.uint(8)))})
	case 0x8c, 'X', 0x8d, 'U', 'T': // the kinds of UNICODE and of Python 2's STRING
		m.push(value{kind: str, bytes: m.take(operand)})
	case 'C', 'B', 0x8e, 0x96: // the kinds of BYTES, and BYTEARRAY8
		m.push(value{kind: blob, bytes: m.take(operand)})
	case '(': // MARK
		m.marks = append(m.marks, len(m.stack))
	case ')', ']': // EMPTY_TUPLE, EMPTY_LIST
		m.push(value{kind: list})
	case '}': // EMPTY_DICT
		m.push(value{kind: dict})
	case 0x85, 0x86, 0x87: // TUPLE1 to TUPLE3
		m.push(value{kind: list, items: m.popFrom(len(m.stack) - int(op-0x84))})
	case 't': // TUPLE
		m.push(value{kind: list, items: m.popFrom(m.mark())})
	case 'a': // APPEND
		m.extend(list, m.popFrom(len(m.stack)-1))
	case 'e': // APPENDS
		m.extend(list, m.popFrom(m.mark()))
	case 's': // SETITEM
		m.extend(dict, m.popFrom(len(m.stack)-2))
	case 'u': // SETITEMS
		m.extend(dict, m.popFrom(m.mark()))
	case 0x94: // MEMOIZE
		m.memo[uint64(len(m.memo))] = m.top()
	case 'q', 'r': // BINPUT, LONG_BINPUT
		m.memo[operand] = m.top()
	case 'h', 'j': // BINGET, LONG_BINGET
		if m.stack = append(m.stack, m.memo[operand]); m.memo[operand] == nil {
			m.fail(errDamaged)
		}
	case 'c': // GLOBAL
		m.global(m.line(), m.line())
	case 0x93: // STACK_GLOBAL
		name := m.pop()
		m.global(m.pop().bytes, name.bytes)
	case 'R': // REDUCE
		arguments := m.pop()
		m.push(m.call(m.pop(), arguments.items))
	case 'b': // BUILD
		state := m.pop()
		m.build(m.top(), state.items)
	default:
		m.fail(fmt.Errorf("the pickle is damaged, or holds more than arrays, numbers, lists and dictionaries (opcode %#02x)", op))
	}
}

// long reads a little-endian integer in two's complement.
func long(b []byte) (x float64) {
	for i, c := range slices.Backward(b) {
		if x = 256*x + float64(c); i == len(b)-1 {
			x = float64(int8(c))
		}
	}
	return x
}

func (m *machine) take(n uint64) (b []byte) {
	if n > uint64(len(m.data)) {
		m.fail(errDamaged)
		return nil
	}
	b, m.data = m.data[:n:n], m.data[n:]
	return b
}

func (m *machine) uint(width uint64) uint64 {
	var b [8]byte
	copy(b[:], m.take(width))
	return binary.LittleEndian.Uint64(b[:])
}

func (m *machine) line() []byte {
	line := m.take(uint64(bytes.IndexByte(m.data, '\n')))
	m.take(1)
	return line
}

func (m *machine) push(v value) { m.stack = append(m.stack, &v) }

func (m *machine) top() *value {
	if len(m.stack) == 0 {
		m.fail(errDamaged)
		return &value{}
	}
	return m.stack[len(m.stack)-1]
}

func (m *machine) pop() *value {
	v := m.top()
	m.stack = m.stack[:max(len(m.stack)-1, 0)]
	return v
}

// mark takes the last mark, or returns −1 if there is none.
func (m *machine) mark() int {
	if len(m.marks) == 0 {
		return -1
	}
	last := m.marks[len(m.marks)-1]
	m.marks = m.marks[:len(m.marks)-1]
	return last
}

func (m *machine) popFrom(first int) (items []*value) {
	if first < 0 || first > len(m.stack) {
		m.fail(errDamaged)
		return nil
	}
	items, m.stack = slices.Clone(m.stack[first:]), m.stack[:first]
	return items
}

func (m *machine) extend(want kind, items []*value) {
	container := m.top()
	if container.kind != want || want == dict && len(items)%2 != 0 {
		m.fail(errDamaged)
		return
	}
	container.items = append(container.items, items...)
}
