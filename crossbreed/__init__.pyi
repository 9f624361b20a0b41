from .compiling import compiled as compiled
from .errors import InputError as InputError
from .errors import SettingError as SettingError
from .errors import UnsuitableError as UnsuitableError
