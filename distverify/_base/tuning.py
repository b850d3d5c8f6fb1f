"""The constants that steer the search, each with its unit and reason. No bound depends on them.

A kernel's cost per step stands beside its cost model, and a limit on input in `_codes/limits.py`.
"""

# Effort
WORTH = 4  # side work is due once this many times its price is at stake
TOLERANCE = 2  # times: estimates that differ by less are alike
NEGLIGIBLE = 2e-3  # s: not worth threads, a hunt, a jump, or asking another technique
MOMENT = 0.04  # s: nobody notices it, and a timing of less is noise
PAUSE = 0.25  # s: the most that side work may take with nothing at stake
WAIT = 2.0  # s: the most that it may take where the user expects its result
HUNT_SHARE = 0.6  # of the proof's time, for upper bounds while the bracket is wide

# Planning
SPARSE_CHECK_WEIGHT = 12  # positions: up to here clusters usually beat windows
DEEP_START = 6  # weight: a search that starts here has outrun a sprint, so symmetries will pay
NEAR_WEIGHTS = 8  # below the last level: from here the levels between may be skipped

# Upper bounds
HUNTING_MEMORY = 500 * 10**6  # bytes for all walks, beside `memory`
SMALL_WALK_MEMORY = 32 * 10**6  # bytes: beyond it, one elimination takes seconds
WORTH_PEELING = 8 * 10**6  # bytes of a walk: its first word would be slow to come
WORTH_STRUCTURE = 2_000_000  # ns or so of walks: about the price of looking for stripes and chains
LONGEST_STINT = 30_000_000  # ns or so: then a walk makes way for others
WALK_START = 20_000  # ns or so: setting one up, so that short walks are not favoured
SUBCODE_START = 200_000  # ns or so: likewise, for drawing a subcode
LONGEST_WALK = 8  # times the shortest: longer ones do worse than restarts
SUBCODE_GRACE = 5_000_000  # ns or so: before subcodes that do not improve lose their share
MOST_LAG = 3  # times the best weight: a strategy that trails by more may yet find its corner
JUDGED_WALKS = 3  # the lightest few rank a strategy, as one may be luck
TRIAL_OF_A_FAMILY = 24  # walks before it is ranked: most subcodes are poor, and a few excellent
KEPT_SUBCODES = 32  # of a family: each holds its own matrices
POLISH_MARGIN = 1.2  # times the best weight: a subcode's word this light may shrink
DENSE_SHARE = 0.15  # of cells non-zero: above it all columns are in effect neighbours
LOCAL_ROWS = 1500  # of a walk round one word: its basis then stays in the cache
BALL_CHECKS, BALL_SYMBOLS = 4000, 1500  # of a part of a long code: a walk starts within 0.1 s
MOST_BLOCKS = 1000  # orbits: each one drawn takes a pass over the others
CHAINED_SHARE = 0.5  # of the checks, in columns that have one or two: the mark of an accumulator
OPEN_CHECK_PRICES = 1, 3, 9, 27  # columns, or up to thrice that: the longer the code, the higher
BEAM_WIDTH = 256  # sets of columns, in the shortest walk: some 30 ms
MOST_QUBITS_AS_SYMBOLS = 512  # beyond, rows of bytes are no match for rows of bits

# The sprint
SPRINT_SIDE, SPRINT_COLUMN_WEIGHT = 512, 5  # rows or columns; checks: larger trees need planning
SPRINT_WEIGHT = 12  # the scratch of a heavier tree would slow the smallest codes
SPRINT_STEPS_WITHOUT_SYMMETRY = 1000  # nodes: about the price of finding the group
SPRINT_STEPS = 6000  # nodes: about the price of planning a level
SPRINT_GROWTH = 3  # a level takes at least about this many times the steps of the last

# Symmetries and trivial words
TRIVIAL_WORD_STEPS = 30_000_000  # some 0.1 s: a longer search outlasts what dominance saves
TRIVIAL_WORDS_PER_ERROR = 16  # each node of a search visits those of its column
MOST_GRAPH_EDGES = 3_000_000  # a larger graph takes too much memory
SYMMETRY_STEPS = 3_000_000  # some 10 ms, as any subgroup is sound
SYMMETRY_STEPS_PER_EDGE = 150  # more, for a few dozen refinements of a large graph
MOST_GENERATORS = 48  # each is verified by a rank

# Exact groups and least bases
FEW_WORDS = 4096  # in a space: it is listed whole, and not a weight at a time
MOST_GRAPH_RETRIES = 6  # each with four times the steps: hours, for the last

# Light checks
HEAVIEST_LIGHT_ROW = 32  # positions: heavier checks are no help to the cluster search
LEAST_DRAWS, MOST_DRAWS = 24, 4000  # row reductions: enough to meet a light row, and all of them
LONGEST_LIGHTENING = 30.0  # s for a matrix, by the cost model
MOST_LIGHTENED_CELLS = 1 << 25  # rows times columns: several copies are held as bytes
MOST_ROWS_PER_RANK = 4  # more checks slow each node more than they prune
DOUBT_OF_LIGHTER_ROWS = 4  # times the price, where the rows are light and so probably all there

# Rounds
PRICE_OF_ROUNDS = 1e-6  # s for each entry: finding them, and a first look at what they give
LEAST_LIKENESS = 0.75  # of two detectors' neighbours: a check and its next copy share nearly all
WINDOWS_OF_ROUNDS = 2, 3  # layers of detectors: the errors of one round, and of two
MOST_CLIMBED = 1 << 20  # words above one batch, for each thread: some 70 MB

# Clusters. Plans depend on these, so a change needs a new PLANNING_VERSION.
MOST_BITSET_COLUMNS = 2048  # bit vectors beat lists up to about here
MOST_PATTERN_ORBITS = 40  # among more, few words meet one orbit twice
MOST_PATTERN_IMAGES = 2048  # each refuted pattern is stored so many times
SMALL_TREE = 2_000_000  # ns: it is walked whole while being estimated
SAMPLED_SHARE = 0.015  # of a tree: enough to cut it evenly, and it is not threaded
MOST_SAMPLES = 100  # nodes of a class: the estimate then errs by a few tenths
UNITS_WANTED = 128  # so that threads end together
MOST_UNITS = 1 << 17  # a checkpoint lists each one
SHORTEST_UNIT = 2_000_000  # ns: each must first descend to its start
LONGEST_UNIT = 600_000_000  # ns: what a killed run loses on a thread

# Batches of clusters. Plans depend on these too.
WORTH_A_BATCH_SAMPLE = 8  # times its cost, at stake in the plain tree
BATCH_START = 3_000_000  # ns: the opening, and fresh memory for the batches
LEAST_SAMPLE_WIDTH, MOST_SAMPLE_WIDTH = 64, 1024  # nodes of a generation: errors of 50% and 10%
SHORTEST_BATCH_UNIT = 12_000  # steps: its first and last batches are far from full
MOST_BATCH_UNITS = 1 << 14  # each cut takes a few hundred steps to find
PARTS_OF_A_CUTTING = 32  # from one sample, of a few lines of descent for each
MOST_ELEMENT_CELLS = 1 << 22  # symmetries times columns, for patterns: 8 bytes each
LEAST_SPLIT_COLUMNS, MOST_REGIONS = 512, 32  # smaller sweeps gain little; each region is sampled

# Windows. Plans depend on these too.
UNIT_COMBINATIONS = 1 << 25  # some 20 ms
MOST_TAIL_WORDS = 1 << 16  # of 8 bytes: the table stays in the cache
TAIL_REUSE = 16  # scans that cost as much as making a tail
SPARE_WINDOWS = 24  # beyond the disjoint ones: each takes an elimination
UNIT_MATCHES = 1 << 21  # stores and probes: some 20 ms
TABLES = 4  # in `memory`, where it is short: room for other threads
MOST_SHUFFLES = 24  # of the positions, for windows that overlap less
LONGEST_SHUFFLING = 0.25  # s, by the cost model: later shuffles gain little
SHUFFLING_SHARE = 0.1  # of the level's cost

# The graph search. Plans depend on these too.
UNIT_ARCS = 1 << 20  # some 5 ms, if each root's search follows all the arcs
MOST_GRAPH_UNITS = 256  # each may lower the upper bound, and so restart the level

# The trellis
MOST_TRELLIS_CELLS = 1 << 26  # rows times columns: the checks are held as bytes
SMOOTHING_STEPS = 4  # for each root of the length: enough for a wave to cross a lattice
SWEEP_DIRECTIONS = 12  # across a lattice: its width changes little within 15 degrees
ORDERS_KEPT = 6  # for annealing; each holds a copy of the checks
FIRST_ANNEALING = 30  # passes along the order: enough to tell the starts apart
ANNEALING_HEAT = 0.3  # bits of width: hotter loses the start's shape
WIDTH_IN_DOUBT = 8  # bits: about the most that annealing gains
LONGEST_ORDERING = 3.0  # s, by the cost model
STATES_OF_A_PROBE, PROBE_STEPS = 1 << 18, 4_000_000  # some 50 ms, to size a sparse sweep

# Lists. Their plans are rough, so that the first words come at once.
MOST_SAMPLES_OF_A_LISTING, MOST_UNITS_OF_A_LISTING = 4, 1024  # as above; nothing stores its units
KEPT_WORDS = 24_000_000  # bytes: both for telling repeats and for a second pass, within 200 MB
BATCH = 1 << 18  # bytes of words: NumPy's cost per call no longer shows

# Counting
BYTES_PER_PATH_STATE = 400  # in Python's dictionaries, with its steps
ERRORS_OF_A_NARROW_DETECTOR = 4  # a repetition circuit has 3; with more, no order is looked for
FEW_DETECTORS = 48  # those may be narrow however many errors they have
SECONDS_PER_COUNTED_STATE = 2e-8  # in NumPy, for each value and each weight: 250 plain states
SECONDS_PER_COUNTED_VALUE = 5e-5  # of each position, however narrow the table

# Edges
PROGRESS_INTERVAL = 0.1  # s: as often as a person can read it
SAVE_INTERVAL, SAVING_SHARE = 1.0, 0.05  # s, or that share of the time if a checkpoint is large
TASK_SECONDS = 1.0  # far above Dask's cost per task
TASKS_PER_THREAD = 2  # so that a worker never waits for the next
