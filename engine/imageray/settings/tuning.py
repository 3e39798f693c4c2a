"""Every tuned constant of `fit`, with its meaning and the evidence for its value.

A pair is for a line and then a survey, unless it is *by detail*: those run from exact input to field input,
as `detail.py` describes. Lengths are in metres and times in one-way seconds, except that penalties are summed
over kilometres. Memory limits and sizes of chunks, which change no result, stay beside their code.

The comment after a value is its evidence, which `python tests/benchmarks/tuning.py` measures and rewrites.
"on 3: miss +4% -1%, bars +0% +2%" means that halving and then doubling the constant changed the miss and the
stated uncertainty by those amounts, on average over three of that benchmark's earths. So few earths show how
much a constant matters, and not its best value. "warnings" means that it changed what users are told. "idle"
means that it changed nothing, as with a guard or a threshold that none of the earths comes near.
"unmeasured" means that the benchmark has not been run on its present value.
"""

# --- What the stated pick error implies

# The pick error at which input counts as exact.
EXACT_ERROR = 2e-4  # on 1: miss +0% +1%, bars +1% -3%
# And as field data. Pairs by detail run between the two.
FIELD_ERROR = 0.01  # on 3: miss +10% -3%, bars +1% +2%, warnings
# Input as good as this is synthetic, so it has no aperture unless one is stated.
SYNTHETIC_ERROR = 0.001  # idle
# The spacing of a line's knots, by detail.
LINE_KNOT_SPACING = (250.0, 400.0)  # on 3: miss +0% +1%, bars +0% -1%
# Their spacing in depth, by detail.
LINE_KNOT_DEPTH = (100.0, 200.0)  # on 3: miss -1% -1%, bars +0% +3%
# The spacing of a survey's knots, by detail.
SURVEY_KNOT_SPACING = (500.0, 600.0)  # on 1: miss +2% +0%, bars +0% +0%
# Their spacing in depth, by detail.
SURVEY_KNOT_DEPTH = (160.0, 200.0)  # on 1: miss -1% +6%, bars -1% +1%, warnings
# Pick locations closer than this share their errors. By detail.
INDEPENDENT_SPACING = (250.0, 500.0)  # on 3: miss -5% -7%, bars -1% -9%
# The weight on the lateral gradient of ln v, which keeps the rays of a short line from drifting. By detail.
LATERAL_PULL = (0.02, 30.0)  # on 1: miss +0% +0%, bars +1% -1%
# The length, in km, under which third derivatives of a smooth line cost more than second ones. By detail.
LINE_ROUNDING = (0.7, 0.1)  # on 3: miss +1% +0%, bars +4% -5%
# Lateral waves shorter than this are smoothed out of the Dix velocity of field input.
DIX_WAVELENGTH = 2500.0  # on 3: miss +0% +0%, bars +0% +0%

# --- The first model

# The fewest cells between knots, along a line and along a survey's longer side.
LEAST_CELLS_ACROSS = (12, 8)  # on 2: miss +0% +1%, bars -1% -1%
# The fewest cells in depth, so that shallow input gets finer knots.
LEAST_CELLS_DOWN = 10  # on 1: miss +0% +0%, bars +0% +0%
# The most cells in depth.
MOST_CELLS_DOWN = (64, 48)  # on 1: miss +5% +0%, bars -1% +0%
# The most cells over a survey's area.
MOST_SURVEY_CELLS = 2000  # idle
# Close wells may have up to this many times the usual cells.
MOST_CELLS_FOR_WELLS = 2.0  # on 1: miss +1% +0%, bars +0% +0%
# How far a survey's model reaches past its data.
SURVEY_MARGIN = 1000.0  # on 2: miss +12% -17%, bars +0% -2%, warnings
# Shorter waves of Dix velocity are left out of a survey's first model, where they could make false caustics.
FIRST_WAVELENGTH = 5000.0  # idle
# Relief of the seabed shorter than this does not shape the compaction below it.
REFERENCE_WAVELENGTH = 2500.0  # on 3: miss +0% +0%, bars +0% +0%
# Hills shorter than this leave no mark on a migrated image, so image rays start from a ground without them.
HEALED_WAVELENGTH = 2000.0  # unmeasured
# The share of its depth by which a boundary may move from where Dix puts it, and still have knots.
BOUNDARY_SLACK = 0.1  # on 3: miss +2% +2%, bars +0% +1%
# A zone thinner than this has knots twice as far apart in depth, and one delta from top to base.
THIN_ZONE = (700.0, 1500.0)  # on 3: miss +0% -11%, bars +1% +13%, warnings
# A zone thinner than this many of the usual knots in depth has only a level and a gradient at each place.
STRAIGHT_ZONE = 1.5  # on 1: miss +0% +0%, bars +0% +0%
# The k of V0 + kZ, per second, that an area with no velocities starts from.
USUAL_GRADIENT = 0.5  # unmeasured

# --- The steps

# The shares of the record that the first steps use, so that each shows the next where rays converge.
WINDOWS = (0.35, 0.6, 0.8, 1.0)  # on 2: miss -1% +1%, bars -1% +0%
# The most steps with the whole record.
MOST_REFINEMENTS = 12  # on 1: miss +0% +0%, bars +0% +0%
# In this many of those, the priors' weights are chosen from the data.
CHOICES = 3  # on 3: miss -1% -1%, bars +2% -2%
# The fit has converged once a step lowers the objective by less than this share.
CONVERGED_FALL = 0.01  # on 1: miss +0% +0%, bars +0% +0%
# It warns if it stops while a step still promises, or gains, more than this share.
UNCONVERGED_FALL = 0.1  # idle
# Picks keep their derivatives until the slownesses of their rays have changed by this share.
SAME_RAYS = 0.02  # on 3: miss +0% +1%, bars +0% +0%
# Wells keep theirs until the depths at them have changed by this share.
SAME_DEPTHS = 0.002  # on 1: miss +0% +0%, bars +0% +0%
# The residual, as a share of the first, at which conjugate gradients stop.
TOLERANCE = 1e-2  # on 2: miss +0% +0%, bars +0% +0%
# And at which they stop when choosing a survey's smoothness, which matters only to within a tenth or so.
CHOICE_TOLERANCE = 0.05  # on 1: miss -1% +0%, bars +0% +0%
# A step's also stop once the rest of it would lower the objective by less than this many squared deviations.
NEGLIGIBLE_GAIN = 1.0  # on 2: miss -2% +2%, bars +0% +0%
# If they run out of iterations, that is reported when the residual is this many times the tolerance.
SHORTFALL = 3.0  # idle
# The fewest and the most iterations that they are allowed; larger surveys get fewer.
ITERATIONS = (40, 200)  # on 1: miss +0% +0%, bars +0% +0%
# How many rays stand for all the rest in their preconditioner.
TYPICAL_RAYS = 12  # on 2: miss +0% +0%, bars +1% +0%

# --- Picks

# Picks closer than this in time share their errors.
PICK_INTERVAL = 0.05  # on 3: miss +0% -1%, bars +0% +1%, warnings
# The samples that are taken from a dense grid, for each knot in depth.
SAMPLES_IN_KNOT = (2.0, 1.5)  # on 3: miss +9% -1%, bars +5% +0%
# The traces that are taken from it, for each knot across.
RAYS_IN_KNOT = (2.2, 1.5)  # on 3: miss +39% -3%, bars +4% -1%, warnings
# With more rays than this, the first steps use only some of them.
SKETCHED_RAYS = (100, 400)  # on 1: miss +0% +0%, bars +0% +0%
# Those are this many knots apart.
SKETCH_IN_KNOTS = (1.3, 1.6)  # idle
# The error in two-way moveout at the longest offset, for a stated pick error of `FIELD_ERROR`.
MOVEOUT_ERROR = 0.002  # on 3: miss -3% +1%, bars +0% -1%, warnings
# The error in ln V that is left however long the moveout is.
LEAST_PICK_ERROR = 0.006  # on 3: miss +0% +2%, bars +1% +0%, warnings
# The offset over the depth out to which a stated spread is used, unless a mute is stated. That is 35 degrees.
USUAL_REACH = 1.4  # on 3: miss -24% +12%, bars -3% +2%
# The longest offset that those errors assume, if none is stated.
USUAL_OFFSET = 4000.0  # on 3: miss -1% +0%, bars +0% +0%
# The scatter of residuals is measured over about this time to each side of a pick.
SCATTER_TIME = 0.15  # on 3: miss +0% -4%, bars +0% -1%, warnings
# The degrees of freedom of the picks' errors, in Student's distribution.
PICK_FREEDOM = 5.0  # on 3: miss -5% +4%, bars -2% +1%
# The error that the picks of one location share, over each one's own.
SHARED_DOWN = 0.25  # on 3: miss +1% -3%, bars +1% -2%
# More of it, over the disagreement between locations that the stated pick error leaves.
SHARED_EXCESS = 1.2  # on 3: miss +22% -9%, bars +7% -10%
# The distance within which locations should agree.
NEIGHBOURHOOD = 3000.0  # on 3: miss +9% -2%, bars +2% +0%
# The time over which the shared error is alike.
SHARED_TIME = 0.7  # on 3: miss -2% +6%, bars -2% +3%
# Past this many times a stated longest offset, a grid's error grows as the square of its depth.
DEEP_IN_OFFSETS = 1.5  # on 1: miss -5% +0%, bars +4% -1%
# A pick this far from its neighbours, in ln Vm, is left out until the model has settled.
SUSPECT = 0.1  # on 3: miss +0% +0%, bars +0% +0%
# A residual of this many errors has half its weight, and larger ones lose the rest quickly.
OUTLIER = 3.5  # on 3: miss +6% +7%, bars -5% +26%, warnings
# A patch of picks is wrong together if shifting it would lower the objective by this much.
PATCH_EVIDENCE = 36.0  # idle
# The least shift, in ln Vm, for which it is then left out.
LEAST_PATCH_SHIFT = 0.025  # idle
# None is sought if the picks scatter by over this many pick errors, since the model may be to blame.
MOST_SCATTER = 2.0  # idle
# The most patches that are.
MOST_PATCHES = 6  # idle
# In the first steps, no residual under this many times `OUTLIER`, in ln Vm, is an outlier.
FIRST_OUTLIER_SCALE = 0.01  # on 2: miss +0% +0%, bars +0% +0%
# The first window reaches at least every ray's first pick after this share of the record.
SHALLOW_SHARE = 0.05  # idle
# The residual of a pick whose rays are lost, so that a step does not gain by losing them.
LOST_RESIDUAL = 0.05  # idle
# Picks on a ray tube narrower than this are set aside, or the fit would invent slow bodies around them.
SET_ASIDE_SPREADING = 0.6  # on 1: miss +0% -5%, bars +0% -1%
# How far to each side, in knots, the rays start that measure that tube.
TUBE_IN_KNOTS = 0.4  # on 1: miss +0% +0%, bars +0% -1%
# The patch over which the image's dip is measured, across and down.
DIP_PATCH = (150.0, 0.025)  # on 2: miss -2% +2%, bars +0% +0%
# The tangent of the steepest dip that is believed.
STEEPEST_DIP = 0.7  # on 1: miss +3% +0%, bars +1% +0%
# On land, the error of the share that each other way of levelling gathers has in the picks.
LEVELLING_ERROR = 0.5  # unmeasured
# The error in ln V that all the picks of one line of a grid share.
LINE_BIAS_ERROR = 0.025  # unmeasured
# The time step of dynamic rays is that in which this speed crosses a cell.
CELL_SPEED = (16_000.0, 16_000.0 / 1.4)  # on 2: miss +0% +0%, bars +0% +0%

# --- Rock, where there are boundaries or wells

# Shorter waves of the first model's profile are layering, and no part of a zone's expected trend.
TREND_WAVELENGTH = 3000.0  # on 3: miss +0% +0%, bars +0% +0%
# The errors of that trend in ln v: of its level, and of its gradient per km.
TREND_ERRORS = (0.3, 0.2)  # on 3: miss +1% -1%, bars +0% +0%
# The usual size of layering about the trend, in ln v.
LAYERING = 0.03  # on 3: miss -1% +0%, bars +0% +0%
# The error of ln of that size.
LAYERING_SPREAD = 0.7  # on 3: miss +0% +0%, bars +0% +0%
# The thickness over which layering is alike.
LAYERING_THICKNESS = 600.0  # on 3: miss +0% +0%, bars +0% +0%
# The error of the change of ln v with each km of a zone's burial, beyond its trend.
STRUCTURE_ERROR = 0.15  # on 3: miss +3% -1%, bars -2% +2%
# The usual lateral change of ln v: the root of its semivariance at 4 km.
LATERAL_CHANGE = 0.02  # on 3: miss -3% +3%, bars -2% +2%
# The errors of ln of that size: one that all zones share, and each zone's own.
CHANGE_SPREADS = (0.8, 1.0)  # on 3: miss -4% +3%, bars +2% +0%
# The usual size with wells alone. A few cannot show that a zone is quiet, so it is nearer the mean of rock's.
CHANGE_BY_WELLS = 0.028  # unmeasured
# The errors of ln of that size.
SPREADS_BY_WELLS = (0.5, 0.4)  # unmeasured
# Wells may agree by chance, so error bars take that size this many of its errors higher: its 95th percentile.
CAUTION = 1.64  # unmeasured
# The distance under which lateral change is smooth.
CHANGE_ROUNDING = 700.0  # on 3: miss +2% +1%, bars +2% -3%, warnings
# The same with wells alone, which see one place each, where a pick sees a whole spread.
ROUNDING_BY_WELLS = 350.0  # unmeasured
# The thickness over which it is alike.
CHANGE_THICKNESS = 3000.0  # on 3: miss -2% +0%, bars -1% +0%
# Each part of a zone that is about this thick has a size of its own.
BAND_THICKNESS = 1500.0  # on 3: miss +2% +0%, bars +1% +0%
# The step from which the data choose those sizes.
FIRST_CHOICE = 2  # on 3: miss +0% -3%, bars +0% -2%
# The most refinements in which they do.
MOST_CHOICES = 5  # on 3: miss +29% -8%, bars +16% -11%
# They are settled once no ln of a size would change by more than this.
SETTLED_MOVE = 0.15  # on 3: miss +1% +7%, bars +0% +6%

# --- Smoothness, where there are neither

# The weight on roughness before the data choose one.
FIRST_WEIGHT = 40.0  # on 1: miss +2% -1%, bars +2% -2%
# The least and the most weight that they may choose.
WEIGHT_BOUNDS = (0.01, 1e5)  # idle
# How many times longer a feature is across than down, before the data choose.
FIRST_ASPECT = (5.0, 3.5)  # on 2: miss +2% -1%, bars +1% -9%
# The least and the most aspect that they may choose.
ASPECT_BOUNDS = (1.5, 16.0)  # on 2: miss +1% +2%, bars -1% +12%
# The ratio between the aspects that are tried on a line.
ASPECT_FACTOR = 1.7  # on 1: miss +0% +1%, bars -5% -8%
# The ratio between the two weights that are tried on a line.
WEIGHT_FACTOR = 2.5  # on 3: miss +1% -1%, bars +1% -1%
# The number of resolved parameters falls as this power of the weight.
RESOLVED_POWER = 0.2  # on 2: miss +0% +1%, bars -3% +1%
# How far rough ground loosens the smoothness around it, in km across and down.
ADAPTATION_SIZE = (1.0, 0.3)  # on 3: miss -1% +0%, bars -1% +4%
# Ground quieter than this share of the mean roughness is held no tighter.
STIFFEST = 0.1  # on 3: miss +0% -1%, bars +0% +1%
# The weights down and across that just allow ordinary folds, which curve ln v by 0.02 per square km.
FOLD_WEIGHTS = (4.0, 800.0)  # on 1: miss -2% +0%, bars +14% -13%
# The length of a fold, in km, by which a survey's sum of roughness exceeds a line's.
FOLD_LENGTH = 3.0  # on 1: miss +0% +0%, bars -5% +6%
# The model may be this many times stiffer across than folds allow. The covariance may not.
STIFFEST_MODEL = 75.0  # on 1: miss -2% +0%, bars +0% +0%
# It must be this many times stiffer on input shorter than its aperture, or noise becomes false caustics.
LOOSEST_SHORT_MODEL = 10.0  # idle

# --- Other priors

# The weight on the vertical gradient of ln v. It alone reaches from one zone to the next.
VERTICAL_PULL = 0.8  # on 3: miss +0% +0%, bars +0% +0%
# The weight that holds a stated surface velocity.
SURFACE_WEIGHT = 1e6  # on 1: miss -1% +1%, bars +0% +0%
# The floor and ceiling on velocity, unless the input passes them.
VELOCITY_BOUNDS = (900.0, 9000.0)  # on 3: miss +2% +0%, bars -2% +0%
# The weight on a parameter's excess over its bounds.
BOUND_WEIGHT = 1e4  # idle
# The delta expected where there are wells. Sands and carbonates have almost none, and shales 0.1 to 0.2.
USUAL_DELTA = 0.06  # on 3: miss +1% -2%, bars +0% -1%
# Its standard deviation.
USUAL_DELTA_ERROR = 0.06  # on 3: miss +1% +2%, bars -1% +1%
# The spacing in depth of its parameters, within a thick zone.
DELTA_KNOT_DEPTH = 700.0  # on 3: miss +4% -1%, bars +1% +1%
# Its correlation from one parameter to the next, across a boundary and within a zone.
DELTA_CORRELATION = (0.35, 0.7)  # on 3: miss +2% -3%, bars +0% +0%
# The same for a delta that is stated and not measured, which errs in every zone together.
STATED_DELTA_CORRELATION = 0.85  # on 1: miss +12% +1%, bars -8% +0%
# The usual lateral change of delta, as `LATERAL_CHANGE`, over its error.
DELTA_CHANGE = 0.1  # on 3: miss +5% -2%, bars +0% +1%
# The error of ln of that size.
DELTA_CHANGE_SPREAD = 0.9  # on 3: miss +3% +0%, bars +1% +0%
# The distance under which that change is smooth.
DELTA_ROUNDING = 2000.0  # on 3: miss -3% +8%, bars -1% +2%
# Or this share of the spacing of the wells, if that is less.
ROUNDING_IN_WELLS = 0.3  # on 1: miss +0% -2%, bars +0% +2%
# With this many wells, half of that change is taken to be rock that the picks miss, and not error in them.
ENOUGH_WELLS = 7.0  # on 3: miss +2% +0%, bars +8% -1%

# --- Horizons that are marked as smooth in depth

# How far to each side such a horizon is compared with itself.
SMOOTH_REACH = 1500.0  # on 1: miss -16% -9%, bars +2% +81%, warnings
# The error by which it may differ from the mean of those two depths.
SMOOTH_ERROR = 12.0  # on 1: miss -7% -13%, bars -1% +1%
# The data contradict that if they miss it by this many squared deviations for each such reach.
SMOOTH_CONTRADICTION = 4.0  # idle

# --- Faults

# A step in a horizon is evidently a fault if its throw is at least this,
EVIDENT_THROW = 0.006  # unmeasured
# and this many times the scatter of the picks;
EVIDENT_IN_SCATTERS = 7.0  # unmeasured
# if it is steeper than the beds by this many seconds a metre,
EVIDENT_DIP = 1e-4  # unmeasured
# and by this many times as much as the dip varies beside it;
EVIDENT_CONTRAST = 4.0  # unmeasured
# and, on a survey, if it goes on for this far.
EVIDENT_LENGTH = 500.0  # unmeasured
# How far a stick or a polygon may be from the step in a horizon's picks.
STICK_ERROR = 150.0  # on 1: miss +0% +0%, bars +0% +0%
# The standard deviation of the Gaussian by which a pick's many rays see a throw spread.
PICK_HEALING = 400.0  # on 3: miss +0% +5%, bars -1% +3%
# And by which the wavefront that makes an image does, far below the fault.
IMAGE_HEALING = 300.0  # on 3: miss +0% +0%, bars +0% +0%
# The time in which that wavefront does most of its healing.
HEALING_TIME = 0.3  # on 2: miss +0% +1%, bars +0% +0%
# The further error of a pick whose rays all cross a fault, in its usual errors.
FAULT_PICK_ERROR = 3.0  # on 3: miss +1% +2%, bars -2% +1%, warnings
# The error in a boundary's time beside a fault, as a share of what that healing changes.
FAULT_SHADOW = 0.7  # on 2: miss +0% +0%, bars -2% +8%
# The usual step in ln v from one fault block to the next.
BLOCK_STEP = 0.007  # on 3: miss -1% +3%, bars +0% -1%
# The prior error of ln of that, for each step.
BLOCK_SPREAD = 0.6  # on 3: miss -1% +2%, bars +0% -1%
# The most such steps, which go to the largest faults.
MOST_BLOCK_STEPS = (60, 12)  # unmeasured
# In a layer cake, wells on the two sides of a fault are as unlike as others are this far apart.
FAULT_SEPARATION = 3000.0  # unmeasured

# --- Wells

# The error by which a horizon lags the time that checkshots give its tops.
HORIZON_LAG = 0.003  # on 3: miss +1% +0%, bars +0% +0%
# The error of one checkshot, with that of beds too thin for the model.
SHOT_ERROR = 0.0016  # on 3: miss +3% +1%, bars -2% +6%
# The error that all the checkshots of a well share.
SHOT_STATIC = 0.0007  # on 3: miss -2% +1%, bars -1% +1%
# The error of one top.
TOP_ERROR = 3.0  # on 3: miss -4% +6%, bars -1% +9%
# The share of depth by which a whole well errs.
DEPTH_DRIFT = 0.0007  # on 3: miss -1% +2%, bars -1% +3%
# The unknown dip from a top to its horizon's picks, and from a well to the line.
UNKNOWN_DIP = 0.02  # idle
# A top this near a pick of its horizon has no error from that dip.
NO_GAP = 150.0  # on 1: miss +1% +0%, bars +0% +0%
# The share by which average velocity changes, for each metre from the line to a well.
ASIDE_DRIFT = 5e-6  # idle
# Checkshots within the first of these are averaged, or within the next if the rows are too many.
STRETCHES = (100.0, 200.0, 400.0)  # on 3: miss +0% +0%, bars +0% +1%
# The most rows, past which neighbouring wells are averaged.
MOST_WELL_ROWS = 400  # on 1: miss +0% -3%, bars +5% -2%
# A level is a stray if it is this many median deviations from the others of its row, and this many metres.
STRAY = (9.0, 25.0)  # on 1: miss +0% +0%, bars +0% +0%, warnings
# A horizon's dip at a top is measured over this distance to each side.
DIP_BASE = 150.0  # idle
# The cost, in squared deviations, of taking a variance to be e times as great as expected.
RELUCTANCE = 2.0  # idle
# One mistake that would explain this many squared deviations makes a well or a level contradict the rest.
CONTRADICTION = 25.0  # idle
# So does scatter of this many times the variance of the other wells.
GROSS_SCATTER = 50.0  # idle
# A few wells, n, may understate the variance of the geology by 1 + this / n.
UNSAMPLED = 6.0  # idle
# A shift common to all wells is reported past this many errors, and this many metres.
DATUM_FAULT = (4.5, 10.0)  # idle
# Wells that are still missed by this much are reported.
LOOSE_TIE = 12.0  # idle
# So is a delta outside this range. It is an effective delta, which takes in some eta.
PLAUSIBLE_DELTA = (-0.12, 0.32)  # on 1: miss +0% +0%, bars +0% +0%, warnings

# --- Uncertainty

# The error that all picks share and that does not average out, in pick errors.
SHARED_ERROR = 0.7  # on 1: miss +0% +0%, bars -33% +79%
# More of it for each unit of ln(v / Dix), where the true aperture matters: with one modelled, and with none.
SHARED_PER_CORRECTION = (4.0, 10.0)  # on 1: miss +0% +0%, bars -1% +2%
# The error that beds too thin for the model leave even at a well.
THIN_BEDS = 3.5  # on 3: miss +0% +0%, bars -18% +47%
# The error in ln v of a zone whose V0 is typed, where no well checks it.
TYPED_LAW_ERROR = 0.05  # unmeasured
# By chance, n wells pass 1 + this / sqrt(n) times their expected blind mistie one time in six.
CHANCE = 0.55  # idle
