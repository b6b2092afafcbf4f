subdir('common')
subdir('wired')
subdir('wireless')
