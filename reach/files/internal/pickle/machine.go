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

// The bytes of memory that a value and an object take.
const valueSize, objectSize = 24, 64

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

// A value is a Python value. Those that the pickle shares have one object.
type value struct {
	kind   kind
	number float64
	*object
}

type object struct {
	bytes []byte       // of a str or blob; a global's name; a dtype's code
	items []value      // of a list or dict, or of an ndarray of objects
	array *array.Array // of an ndarray
}

// noObject stands in for the object of a number or None, and is never changed.
var noObject = new(object)

var noValue = value{object: noObject}

func numberValue(x float64) value { return value{number, x, noObject} }

func (m *machine) newValue(k kind, o object) value {
	m.spend(objectSize)
	return value{kind: k, object: &o}
}

// machine keeps its first error, and yields zeros from then on.
type machine struct {
	data      []byte
	stack     []value
	marks     []int
	memo      []value
	allowance *array.Allowance // a pickle can use one value many times over
	err       error
}

func (m *machine) fail(err error) {
	if m.err == nil {
		m.err = err
	}
}

func (m *machine) spend(n int) {
	if m.allowance.Spend(int64(n)) != nil {
		m.fail(errors.New("the pickle takes far more memory than its size; save its numbers as NumPy arrays in an .npz"))
	}
}

func (m *machine) run() (value, error) {
	for {
		switch op := byte(m.uint(1)); {
		case m.err != nil:
			return noValue, m.err
		case op != '.':
			m.execute(op)
		case len(m.data) > 0:
			return noValue, errors.New("more follows the first pickle in the file; put everything in one dictionary and dump that")
		default:
			return m.pop(), m.err
		}
	}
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
		m.push(noValue)
	case 0x88, 0x89: // NEWTRUE, NEWFALSE
		m.push(numberValue(float64(0x89 - op)))
	case 'K', 'M', 'J': // BININT1, BININT2, BININT
		m.push(numberValue(float64(int32(operand))))
	case 0x8a: // LONG1
		m.push(numberValue(long(m.take(operand))))
	case 'G': // BINFLOAT
		m.push(numberValue(math.Float64frombits(bits.ReverseBytes64(m.uint(8)))))
	case 0x8c, 'X', 0x8d, 'U', 'T': // the kinds of UNICODE and of Python 2's STRING
		m.push(m.newValue(str, object{bytes: m.take(operand)}))
	case 'C', 'B', 0x8e, 0x96: // the kinds of BYTES, and BYTEARRAY8
		m.push(m.newValue(blob, object{bytes: m.take(operand)}))
	case '(': // MARK
		m.spend(valueSize)
		m.marks = append(m.marks, len(m.stack))
	case ')', ']': // EMPTY_TUPLE, EMPTY_LIST
		m.push(m.newValue(list, object{}))
	case '}': // EMPTY_DICT
		m.push(m.newValue(dict, object{}))
	case 0x85, 0x86, 0x87: // TUPLE1 to TUPLE3
		m.push(m.newValue(list, object{items: m.popFrom(len(m.stack) - int(op-0x84))}))
	case 't': // TUPLE
		m.push(m.newValue(list, object{items: m.popFrom(m.mark())}))
	case 'a': // APPEND
		m.extend(list, m.popFrom(len(m.stack)-1))
	case 'e': // APPENDS
		m.extend(list, m.popFrom(m.mark()))
	case 's': // SETITEM
		m.extend(dict, m.popFrom(len(m.stack)-2))
	case 'u': // SETITEMS
		m.extend(dict, m.popFrom(m.mark()))
	case 0x94: // MEMOIZE
		m.remember(uint64(len(m.memo)))
	case 'q', 'r': // BINPUT, LONG_BINPUT
		m.remember(operand)
	case 'h', 'j': // BINGET, LONG_BINGET
		if operand >= uint64(len(m.memo)) || m.memo[operand].object == nil {
			m.fail(errDamaged)
			return
		}
		m.push(m.memo[operand])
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

func (m *machine) push(v value) {
	m.spend(valueSize)
	m.stack = append(m.stack, v)
}

// remember puts the top of the stack in the memo. Picklers number from 0 or 1 up.
func (m *machine) remember(index uint64) {
	if index > uint64(len(m.memo))+1 {
		m.fail(errDamaged)
		return
	}
	for index >= uint64(len(m.memo)) {
		m.spend(valueSize)
		m.memo = append(m.memo, value{})
	}
	m.memo[index] = m.top()
}

func (m *machine) top() value {
	if len(m.stack) == 0 {
		m.fail(errDamaged)
		return noValue
	}
	return m.stack[len(m.stack)-1]
}

func (m *machine) pop() value {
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

func (m *machine) popFrom(first int) (items []value) {
	if first < 0 || first > len(m.stack) {
		m.fail(errDamaged)
		return nil
	}
	items, m.stack = slices.Clone(m.stack[first:]), m.stack[:first]
	return items
}

func (m *machine) extend(want kind, items []value) {
	container := m.top()
	if container.kind != want || want == dict && len(items)%2 != 0 {
		m.fail(errDamaged)
		return
	}
	container.items = append(container.items, items...)
}
