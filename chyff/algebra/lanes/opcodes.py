"""The instructions of a lane program. Each is a row (opcode, height, target, first, second).

A register holds one residue for each lane. A scalar is one register; an element is `height` = (n-3)!
consecutive registers, its coefficients in u. Operands are first registers, unless said otherwise.
"""

INPUT = 0  # first: a row of the inputs
CONSTANT = 1  # first: where it starts among the constants
OUTPUT = 2  # target: a row of the outputs
COPY = 3
ADD = 4
SUBTRACT = 5
SCALE = 6  # second: a scalar
RECIPROCAL = 7  # of a scalar
MULTIPLY = 8  # modulo χ
INVERT = 9  # modulo χ
CORRELATE = 10  # target[i] = Σ_k first[k]·second[i + k]
DOT = 11
SOLVE = 12  # from the pencil's coefficients to χ and the moments; first: a generic element

# The sparse linear algebra of SOLVE has its own rows, (opcode, target, first, second), all scalars.
SET = 0
CLEAR = 1
DEDUCT = 2  # target -= first·second
TIMES = 3  # target *= first
FLIP = 4  # target = 1/target
