from ._electrodes import simulate_electrodes as simulate_electrodes
from ._meg import simulate_language_meg as simulate_language_meg
from ._naming import Response as Response
from ._naming import simulate_naming as simulate_naming
from ._outcome import simulate_outcome_cohort as simulate_outcome_cohort
from ._stimulation import simulate_stimulation as simulate_stimulation
from ._vagus import simulate_vagus as simulate_vagus
